"""The main job from arrays, with ctypes alone. Usage: analyse.py [PATH_OF_THE_LIBRARY]"""

import sys
from ctypes import CDLL, byref, c_char_p, c_double, c_size_t, c_void_p

IDENTIFICATION_DISPLACEMENTS = 0

library = CDLL(sys.argv[1] if sys.argv[1:] else "libcongruence.so.0")
library.cgr_context_message.restype = c_char_p
library.cgr_connection_point_id.restype = c_char_p
context = c_void_p()
if library.cgr_context_create(byref(context)):
    raise MemoryError


def call(name: str, *arguments: object) -> None:
    if getattr(library, name)(context, *arguments):
        raise RuntimeError(library.cgr_context_message(context).decode())


def make(name: str, *arguments: object) -> c_void_p:
    handle = c_void_p()
    call(name, *arguments, byref(handle))
    return handle


def field_of(heights: dict[str, float], deviation: float) -> c_void_p:
    count = len(heights)
    ids = (c_char_p * count)(*(name.encode() for name in heights))
    identity = (c_double * count**2)(*(row == column for row in heights for column in heights))
    values = (c_double * count)(*heights.values())
    return make("cgr_field_create", c_size_t(1), ids, c_size_t(count), values, identity, c_double(deviation**2))


first = field_of({"A": 10.000, "B": 12.500, "C": 11.250, "D": 9.750}, 0.001)
second = field_of({"A": 11.000, "B": 13.500, "C": 12.260, "D": 10.750}, 0.001)
connection = make("cgr_connect", (c_void_p * 2)(first, second), c_size_t(2), None)
result = make("cgr_identify", connection, None)

displacements = (c_double * 4)()
call("cgr_identification_copy", result, IDENTIFICATION_DISPLACEMENTS, displacements, c_size_t(4), None)
for point, rise in enumerate(displacements):
    if library.cgr_identification_moved(result, c_size_t(point)):
        print(f"{library.cgr_connection_point_id(connection, c_size_t(point)).decode()} moved by {1000 * rise:.1f} mm")

library.cgr_identification_free(result)
library.cgr_connection_free(connection)
library.cgr_field_free(first)
library.cgr_field_free(second)
library.cgr_context_free(context)
