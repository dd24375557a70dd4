project('congruence', 'c', version: '1.2.0', license: 'MIT', meson_version: '>=0.56',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release', 'default_library=both'])

cc = meson.get_compiler('c')
windows = host_machine.system() == 'windows'
add_project_arguments(windows ? ['-D_USE_MATH_DEFINES', '-D__USE_MINGW_ANSI_STDIO'] : '-D_DEFAULT_SOURCE',
  cc.get_supported_arguments('-Wshadow', '-Wvla', '-Wmissing-prototypes', '-Wstrict-prototypes',
    '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math'),
  language: 'c')

subdir('include')
subdir('lib')

if get_option('program')
  program = subproject('congruence-cli',
    default_options: 'install=@0@'.format(not meson.is_subproject())).get_variable('program')
endif
if not meson.is_subproject()
  subdir('tests')
  if not windows # the benchmarks fork
    subdir('bench')
  endif
endif
