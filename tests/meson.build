# Tests and benchmarks reach internal functions, so they link the library's objects directly.
internals = declare_dependency(
  link_with: static_library('internals', 'replay.c', 'robot_site.c', 'synthetic.c',
    objects: library.extract_all_objects(recursive: true),
    c_args: private_args, include_directories: private_include,
    build_by_default: false),
  include_directories: [private_include, include_directories('.')],
  compile_args: private_args,
  dependencies: dependencies)

if get_option('fuzzers')
  executable('fuzz-target', 'fuzz/target.c', link_args: '-fsanitize=fuzzer', dependencies: internals)
endif

check = dependency('check', version: '>=0.13', required: get_option('tests'))
if not check.found()
  subdir_done()
endif

support = static_library('support', 'reference.c', 'shorthand.c', 'support.c',
  dependencies: [internals, check], build_by_default: false)

# What a platform lacks is left out of the suite `host`.
host_args = []
wraps = cc.get_supported_link_arguments('-Wl,--wrap=calloc,--wrap=malloc,--wrap=realloc')
if wraps.length() > 0
  host_args += '-DTEST_WRAPS'
endif
comma_locale = []
localedef = find_program('localedef', required: false)
has_glibc = cc.get_define('__GLIBC__', prefix: '#include <limits.h>') != ''
if windows
  host_args += '-DTEST_COMMA_LOCALE="German"'
elif has_glibc and localedef.found() and import('fs').exists('/usr/share/i18n/locales/de_DE')
  # Made here, so that the machine need not have it.
  comma_locale = custom_target('locale', output: 'de_DE.UTF-8',
    command: [localedef, '-i', 'de_DE', '-f', 'UTF-8', '@OUTPUT@'])
  host_args += '-DTEST_COMMA_LOCALE="de_DE.UTF-8"'
endif

data = meson.current_source_dir() / 'data'
suites = {
  'platform': ['platform'],
  'core': ['core'],
  'linalg': ['linalg'],
  'levels': ['levels'],
  'field': ['field', 'normals'],
  'epoch': ['adjustment', 'approximate', 'diagnosis', 'earth', 'in_memory', 'loops'],
  'connection': ['pair', 'series'],
  'statistics': ['statistics'],
  'search': ['accidents', 'arrays', 'exact', 'large', 'methods', 'rivals'],
  'quality': ['choice', 'plans', 'quality', 'sights'],
  'series': ['benchmarks', 'campaigns', 'filter', 'frames', 'history', 'scenes'],
  'robots': ['logs', 'model', '../series/scenes'],
  'service': ['cycles', 'epochs', 'saved', 'sites', '../series/scenes'],
  'structure': ['hall', 'quantities', 'site', 'tables', '../series/scenes'],
  'formats': ['fields', 'gama', 'instruments', 'headers', 'layouts', 'tables', 'starnet', 'stations',
    'workbooks', 'loggers', 'campaigns'],
  'report': ['report'],
  'host': ['adversity', 'by_setting', 'jobs', 'notices', 'progress', 'read_back'],
}
in_folder = {'TEST_FOLDER': meson.current_build_dir()}
one_thread = {'OPENBLAS_NUM_THREADS': '1'} # its idle threads spin, and slow the other suites
foreach layer, names : suites
  suite_sources = []
  foreach name : names
    suite_sources += layer / name + '.c'
  endforeach
  test(layer,
    executable('test-' + layer, suite_sources,
      link_with: support,
      dependencies: [internals, check],
      c_args: layer == 'host' ? host_args : [],
      link_args: layer == 'host' ? wraps : []),
    args: layer, workdir: data, timeout: 900, priority: layer in ['search', 'host'] ? 1 : 0,
    env: layer == 'host' ? in_folder : in_folder + one_thread, depends: comma_locale)
endforeach

python = find_program('python3')
if get_option('program')
  test('program', python, args: [files('program/program.py'), program], workdir: data, timeout: 600, priority: 1,
    env: one_thread + {'WINEPATH': meson.project_build_root() / 'lib'})
endif
# These load the library into Python, and read it with GNU's tools.
if (has_glibc and not meson.is_cross_build() and get_option('default_library') != 'static'
  and get_option('b_sanitize') == 'none')
  shared = get_option('default_library') == 'both' ? library.get_shared_lib() : library
  test('exports', python, args: [files('abi/exports.py'), shared])
  test('arguments', python, args: [files('host/arguments.py'), shared], workdir: data, env: one_thread, timeout: 300)
  test('figures', python, args: [files('host/figures.py'), shared], workdir: data, env: one_thread, timeout: 300)
endif
