harness = static_library('harness', 'bench.c', dependencies: internals, build_by_default: false)

layers = ['platform', 'core', 'linalg', 'levels', 'field', 'epoch', 'connection', 'statistics', 'search',
  'quality', 'structure', 'series', 'robots', 'service', 'alarms', 'formats', 'report']
foreach layer : layers + (get_option('program') ? ['program'] : [])
  is_program = layer == 'program'
  benchmark(layer,
    executable('bench-' + layer, layer + '.c', link_with: harness, dependencies: internals,
      build_by_default: false),
    env: {'OPENBLAS_NUM_THREADS': '1', 'CONGRUENCE': is_program ? program.full_path() : ''},
    depends: is_program ? program : [],
    workdir: is_program ? meson.current_build_dir() : meson.project_source_root() / 'tests/data',
    timeout: 2400)
endforeach
