project('congruence-cli', 'c', version: '1.2.0', license: 'MIT', meson_version: '>=0.56',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release'])

cc = meson.get_compiler('c')
windows = host_machine.system() == 'windows'
wanted = get_option('install')

program = executable('congruence', 'advice.c', 'help.c', 'main.c', 'options.c', 'setters.c', 'values.c', 'verbs.c',
  windows ? 'windows.c' : 'posix.c',
  c_args: windows ? ['-D__USE_MINGW_ANSI_STDIO', '-U__STRICT_ANSI__'] : '-D_DEFAULT_SOURCE',
  link_args: windows ? '-municode' : [],
  dependencies: [dependency('congruence', version: '>=1.2'), cc.find_library('m', required: false),
    windows ? cc.find_library('shlwapi') : []],
  build_by_default: wanted, install: wanted)

if wanted and not windows and meson.can_run_host_binaries()
  custom_target('manual', output: 'congruence.1', command: [program, '--manual'], capture: true,
    install: true, install_dir: get_option('mandir') / 'man1')
endif
