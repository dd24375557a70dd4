public_include = include_directories('.')
install_subdir('congruence', install_dir: get_option('includedir'))
