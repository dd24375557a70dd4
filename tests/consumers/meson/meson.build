project('consumer', 'c')
executable('analyse', 'analyse.c', dependencies: dependency('congruence',
  default_options: ['program=false', 'default_library=static', 'sparse=disabled']))
