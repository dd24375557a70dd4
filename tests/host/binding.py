"""The library through ctypes, as its headers declare it. Names go without their `cgr_` or `CGR_`."""

import ctypes as c

import api

ENUMS = api.enumerators()
SCALARS = {"double": c.c_double, "size_t": c.c_size_t, "const char *": c.c_char_p}


def c_type(kind):
    return SCALARS.get(kind, c.c_void_p if "*" in kind else c.c_int)


def c_value(kind, value):
    if isinstance(value, str):
        return value.encode() if "*" in kind else ENUMS["CGR_" + value]
    if not isinstance(value, list):
        return value
    if "char" in kind:
        return (c.c_char_p * len(value))(*(word.encode() for word in value))
    return ((c.c_double if "double" in kind else c.c_void_p) * len(value))(
        *(getattr(item, "_as_parameter_", item) for item in value))


class Handle:
    """It lives until the process ends."""

    def __init__(self, library, kind, address):
        self.library, self.kind, self._as_parameter_ = library, kind, c.c_void_p(address)

    def value(self, name):
        return getattr(self.library, self.kind + "_value")(self, f"{self.kind.upper()}_{name}")

    def count(self, name):
        return int(self.value(name))

    def array(self, name):
        return self.library.array(self.kind + "_copy", self, f"{self.kind.upper()}_{name}")

    def by_point(self, name):
        values, count = self.array(name), self.count("POINTS")
        width, rest = divmod(len(values), count)
        assert not rest, name
        return [values[i * width:(i + 1) * width] for i in range(count)]


class Library:
    def __init__(self, path):
        self.functions = {function.name[len("cgr_"):]: function for function in api.functions()}
        self.loaded, self.context = c.CDLL(path), c.c_void_p()
        assert self.context_create(c.byref(self.context)) == 0

    def __getattr__(self, name):
        kinds = [kind for kind, _ in self.functions[name].parameters]
        raw = getattr(self.loaded, "cgr_" + name)
        raw.argtypes, raw.restype = [c_type(kind) for kind in kinds], c_type(self.functions[name].returns)

        def call(*arguments):
            assert len(arguments) == len(kinds), name
            answer = raw(*map(c_value, kinds, arguments))
            return answer.decode() if isinstance(answer, bytes) else answer
        return call

    def do(self, name, *arguments):
        if getattr(self, name)(self.context, *arguments):
            raise RuntimeError(f"{name}: {self.context_message(self.context)}")

    def make(self, name, *arguments):
        made = c.c_void_p()
        self.do(name, *arguments, c.byref(made))
        kind = self.functions[name].parameters[-1][0].split()[0][len("cgr_"):]
        return Handle(self, kind, made.value) if made else None

    def array(self, name, *arguments):
        length = c.c_size_t()
        self.do(name, *arguments, None, 0, c.byref(length))
        values = (c.c_double * length.value)()
        self.do(name, *arguments, values, length.value, None)
        return list(values)
