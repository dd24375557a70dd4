sources = files(
  'core/context.c', 'core/ids.c', 'core/options.c', 'core/pool.c', 'core/random.c', 'core/text.c',
  'core/workers.c',
  'linalg/blocks.c', 'linalg/dense.c', 'linalg/eigen.c', 'linalg/normals.c',
  'levels/distribution.c', 'levels/inverse.c', 'levels/levels.c',
  'field/axes.c', 'field/check.c', 'field/datum.c', 'field/field.c', 'field/fit.c',
  'field/motion.c',
  'epoch/adjust.c', 'epoch/approximate.c', 'epoch/correlation.c', 'epoch/datum.c',
  'epoch/equations.c', 'epoch/heights.c', 'epoch/loci.c', 'epoch/network.c', 'epoch/normals.c',
  'epoch/parts.c', 'epoch/positions.c', 'epoch/reliability.c', 'epoch/results.c',
  'epoch/selection.c', 'epoch/settings.c', 'epoch/to_field.c', 'epoch/undetermined.c',
  'connection/connect.c', 'connection/coordinates.c', 'connection/gather.c', 'connection/link.c',
  'connection/projection.c', 'connection/settings.c', 'connection/tracks.c', 'connection/weigh.c',
  'statistics/checks.c', 'statistics/columns.c', 'statistics/given.c', 'statistics/hypothesis.c',
  'statistics/model.c', 'statistics/profile.c', 'statistics/strain.c', 'statistics/subsets.c',
  'search/bodies.c', 'search/bound.c', 'search/cidia.c', 'search/conclude.c', 'search/criteria.c',
  'search/describe.c', 'search/elimination.c', 'search/enumerate.c', 'search/enumerator.c',
  'search/evidence.c', 'search/find.c', 'search/gct.c', 'search/greedy.c', 'search/growth.c',
  'search/identify.c', 'search/joint.c', 'search/posterior.c', 'search/prior.c', 'search/rank.c',
  'search/ranking.c', 'search/relative.c', 'search/results.c', 'search/searcher.c',
  'search/series.c', 'search/sets.c', 'search/settings.c',
  'quality/design.c', 'quality/erdogan.c', 'quality/rates.c', 'quality/settings.c',
  'quality/simulation.c',
  'formats/collect.c', 'formats/columns.c', 'formats/coordinate_list.c', 'formats/dates.c',
  'formats/decode.c', 'formats/gama_input.c', 'formats/gama_observations.c',
  'formats/gama_result.c', 'formats/jag3d.c', 'formats/matrix.c', 'formats/numbers.c',
  'formats/observation_list.c', 'formats/own_field.c', 'formats/read.c', 'formats/settings.c',
  'formats/sinex.c', 'formats/source.c', 'formats/table.c', 'formats/xml.c',
  'report/adjustment.c', 'report/adjustment_json.c', 'report/charts.c', 'report/common.c',
  'report/design.c', 'report/document.c', 'report/drawing.c', 'report/escape.c', 'report/field.c',
  'report/figures.c', 'report/html.c', 'report/identification.c', 'report/identification_json.c',
  'report/json.c', 'report/json_model.c', 'report/labels.c', 'report/model.c', 'report/plan.c',
  'report/settings.c', 'report/text.c',
)

dependencies = [
  dependency('lapacke'),
  dependency('openblas'),
  dependency('expat'),
  dependency('threads'),
  cc.find_library('m', required: false),
]

# SuiteSparse 5 has no pkg-config files. AMD needs its configuration library in a static link.
sparse = []
foreach name : ['ldl', 'amd', 'suitesparseconfig']
  sparse += cc.find_library(name, required: get_option('sparse'))
endforeach
sparse_prefix = cc.has_header('suitesparse/ldl.h') ? 'suitesparse/' : ''
has_sparse = (sparse[0].found() and sparse[1].found() and sparse[2].found()
  and cc.has_header(sparse_prefix + 'ldl.h', required: get_option('sparse')))
if has_sparse
  dependencies += sparse
endif
sources += files(has_sparse ? 'linalg/sparse.c' : 'linalg/sparse_absent.c')
summary('sparse solver', has_sparse, bool_yn: true)

private_include = [public_include, include_directories('.')]
private_args = ['-DCGRI_VERSION="@0@"'.format(meson.project_version())]
if sparse_prefix != ''
  private_args += '-DCGRI_SUITESPARSE_FOLDER'
endif

# The soname's number changes only with a break of the ABI, whatever the release.
library = library('congruence', sources,
  c_args: private_args,
  include_directories: private_include,
  dependencies: dependencies,
  gnu_symbol_visibility: 'hidden',
  link_args: cc.get_supported_link_arguments(
    '-Wl,--version-script=' + meson.current_source_dir() / 'congruence.map'),
  link_depends: 'congruence.map',
  version: '0.0.0',
  install: true)

import('pkgconfig').generate(library, description: 'Geodetic deformation analysis')

congruence_dep = declare_dependency(link_with: library, include_directories: public_include)
meson.override_dependency('congruence', congruence_dep)
