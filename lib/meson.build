sources = files(
  'platform/locale.c', 'platform/tasks.c',
  'core/calendar.c', 'core/codes.c', 'core/context.c', 'core/ids.c', 'core/jobs.c', 'core/notices.c',
  'core/options.c', 'core/pace.c', 'core/plan.c', 'core/pool.c', 'core/progress.c', 'core/random.c',
  'core/settings.c', 'core/text.c',
  'linalg/blocks.c', 'linalg/dense.c', 'linalg/eigen.c', 'linalg/normals.c', 'linalg/null_space.c',
  'linalg/updates.c',
  'levels/distribution.c', 'levels/inverse.c', 'levels/length.c', 'levels/levels.c',
  'field/axes.c', 'field/benchmarks.c',
  'field/check.c', 'field/covariance.c', 'field/create_normals.c', 'field/datum.c',
  'field/field.c', 'field/fit.c', 'field/from_normals.c', 'field/given_normals.c', 'field/grid.c',
  'field/motion.c', 'field/open_motions.c',
  'epoch/adjust.c', 'epoch/approximate.c', 'epoch/arrays.c', 'epoch/correlation.c', 'epoch/cycle.c',
  'epoch/datum.c', 'epoch/earth.c', 'epoch/equations.c', 'epoch/heights.c', 'epoch/join.c', 'epoch/loci.c', 'epoch/loops.c',
  'epoch/network.c',
  'epoch/normals.c', 'epoch/observation_types.c', 'epoch/parts.c', 'epoch/positions.c', 'epoch/read_back.c',
  'epoch/reliability.c', 'epoch/results.c', 'epoch/selection.c', 'epoch/settings.c', 'epoch/snooping.c',
  'epoch/to_field.c', 'epoch/trilateration.c', 'epoch/undetermined.c',
  'connection/benchmarks.c', 'connection/connect.c',
  'connection/coordinates.c', 'connection/forms.c', 'connection/frame.c',
  'connection/gather.c', 'connection/lift.c', 'connection/link.c', 'connection/noise_terms.c',
  'connection/orient.c', 'connection/projection.c', 'connection/robots.c', 'connection/rounding.c',
  'connection/settings.c',
  'connection/sights.c', 'connection/sweep.c', 'connection/ties.c', 'connection/times.c',
  'connection/tracks.c', 'connection/twins.c', 'connection/variants.c', 'connection/weigh.c',
  'connection/weights.c',
  'statistics/block_fit.c', 'statistics/checks.c', 'statistics/columns.c', 'statistics/given.c',
  'statistics/hypothesis.c', 'statistics/large_model.c', 'statistics/model.c', 'statistics/noise.c',
  'statistics/noise_choice.c', 'statistics/overview.c', 'statistics/profile.c', 'statistics/removed.c',
  'statistics/scale.c', 'statistics/stated_noise.c', 'statistics/strain.c', 'statistics/subsets.c',
  'search/enumerator.c', 'search/frames.c', 'search/identify.c', 'search/mixture.c', 'search/one_by_one.c',
  'search/profiles.c', 'search/rivals.c', 'search/settings.c', 'search/smooth.c',
  'search/engine/bodies.c', 'search/engine/bound.c', 'search/engine/cores.c', 'search/engine/elimination.c',
  'search/engine/exhaustive.c', 'search/engine/greedy.c', 'search/engine/growth.c', 'search/engine/problem.c',
  'search/engine/set_walk.c', 'search/engine/shortlist.c', 'search/engine/trimmed.c',
  'search/methods/ascent.c', 'search/methods/cidia.c', 'search/methods/criteria.c', 'search/methods/gct.c',
  'search/methods/joint.c', 'search/methods/ledger.c', 'search/methods/many.c', 'search/methods/neighbours.c',
  'search/methods/posterior.c', 'search/methods/prior.c', 'search/methods/relative.c',
  'search/methods/stages.c', 'search/methods/suspects.c', 'search/methods/table.c',
  'search/results/conclusion.c', 'search/results/describe.c', 'search/results/estimates.c',
  'search/results/fringe.c', 'search/results/getters.c', 'search/results/points.c',
  'search/results/smallest.c', 'search/results/tails.c', 'search/results/thresholds.c',
  'structure/axis.c', 'structure/blocks.c', 'structure/forms.c', 'structure/kinds.c', 'structure/motions.c',
  'structure/quantities.c', 'structure/structure.c',
  'series/arrays.c', 'series/check.c', 'series/course.c', 'series/epochs.c', 'series/events.c',
  'series/filter.c', 'series/formed.c', 'series/getters.c', 'series/history.c', 'series/identity.c',
  'series/items.c', 'series/known.c', 'series/limits.c', 'series/origins.c', 'series/papers.c',
  'series/plain.c', 'series/quantities.c', 'series/series.c', 'series/setters.c', 'series/stations.c',
  'series/terms.c', 'series/thin.c', 'series/track_rows.c', 'series/verdict.c', 'series/view.c',
  'series/watch.c',
  'series/live/advance.c', 'series/live/follow.c', 'series/live/keep.c', 'series/live/last_frames.c',
  'series/live/suspicion.c', 'series/live/update.c',
  'series/model/air.c', 'series/model/calm.c', 'series/model/candidates.c', 'series/model/channels.c',
  'series/model/derived.c', 'series/model/evaluate.c', 'series/model/fit.c', 'series/model/forms.c',
  'series/model/frames.c', 'series/model/given.c', 'series/model/levels.c', 'series/model/outcome.c',
  'series/model/pillars.c', 'series/model/poorness.c', 'series/model/references.c', 'series/model/removed.c',
  'series/model/rivals.c', 'series/model/robots.c', 'series/model/rounds.c', 'series/model/scales.c',
  'series/model/score.c', 'series/model/screen.c', 'series/model/selection.c', 'series/model/shape.c',
  'series/model/slack.c', 'series/model/starts.c', 'series/model/trace.c',
  'quality/design.c', 'quality/erdogan.c', 'quality/getters.c', 'quality/new_station.c', 'quality/optimise.c',
  'quality/quantities.c', 'quality/rates.c', 'quality/redesign.c', 'quality/references.c', 'quality/remedies.c',
  'quality/settings.c', 'quality/sights.c', 'quality/simulation.c', 'quality/surveys.c',
  'quality/choice/choice.c', 'quality/choice/moves.c', 'quality/choice/problem.c', 'quality/choice/search.c',
  'quality/choice/trial.c', 'quality/choice/weights.c',
  'formats/campaigns.c', 'formats/collect.c', 'formats/epochs.c', 'formats/files.c',
  'formats/read.c', 'formats/readers.c', 'formats/settings.c',
  'formats/fieldbook/air.c', 'formats/fieldbook/blanks.c', 'formats/fieldbook/faces.c', 'formats/fieldbook/fieldbook.c',
  'formats/fieldbook/instrument.c', 'formats/fieldbook/levelling.c', 'formats/fieldbook/reduce.c',
  'formats/fieldbook/sights.c', 'formats/fieldbook/station.c',
  'formats/gama/input.c', 'formats/gama/observations.c', 'formats/gama/result.c',
  'formats/gnss/stations.c',
  'formats/jag3d/jag3d.c',
  'formats/leica/gsi.c',
  'formats/saved/read_epoch.c', 'formats/saved/read_field.c', 'formats/saved/read_series.c',
  'formats/saved/records.c',
  'formats/sinex/sinex.c',
  'formats/starnet/lines.c', 'formats/starnet/records.c', 'formats/starnet/vectors.c',
  'formats/tables/describe.c', 'formats/tables/columns.c', 'formats/tables/contents.c',
  'formats/tables/coordinate_list.c', 'formats/tables/corrections.c', 'formats/tables/cycles.c',
  'formats/tables/dates.c', 'formats/tables/limits.c', 'formats/tables/logs.c', 'formats/tables/matrix.c',
  'formats/tables/named_table.c', 'formats/tables/names.c', 'formats/tables/numbers.c',
  'formats/tables/observation_list.c', 'formats/tables/point_list.c',
  'formats/tables/quantity_table.c', 'formats/tables/roles.c',
  'formats/tables/rows.c', 'formats/tables/series_tables.c', 'formats/tables/site_tables.c',
  'formats/tables/table.c', 'formats/tables/titles.c', 'formats/tables/unit_row.c',
  'formats/tables/wide.c',
  'formats/text/decode.c', 'formats/text/gzip.c', 'formats/text/last_line.c', 'formats/text/sheet.c',
  'formats/text/source.c', 'formats/text/units.c', 'formats/text/workbook.c', 'formats/text/xml.c',
  'formats/trimble/m5.c',
  'report/by_setting.c',
  'report/content/adjustment.c', 'report/content/adjustment_json.c', 'report/content/alarms.c',
  'report/content/client_table.c', 'report/content/common.c', 'report/content/design.c',
  'report/content/figures.c', 'report/content/geojson.c', 'report/content/history.c',
  'report/content/history_charts.c', 'report/content/history_json.c', 'report/content/history_tables.c',
  'report/content/identification.c', 'report/content/identification_json.c', 'report/content/model.c',
  'report/content/model_json.c', 'report/content/narrative.c', 'report/content/notices.c',
  'report/content/profiles.c', 'report/content/saved_field.c', 'report/content/saved_plan.c',
  'report/content/saved_series.c', 'report/content/settings.c', 'report/content/sights.c',
  'report/content/stations.c', 'report/content/structure.c',
  'report/content/target.c',
  'report/render/axes.c', 'report/render/charts.c', 'report/render/document.c', 'report/render/drawing.c',
  'report/render/escape.c', 'report/render/html.c', 'report/render/json.c', 'report/render/labels.c',
  'report/render/outline.c', 'report/render/plan.c', 'report/render/settlement.c', 'report/render/text.c',
)

foreach name : ['encoding.c', 'files.c', 'memory.c', 'threads.c']
  sources += files('platform' / (windows ? 'windows' : 'posix') / name)
endforeach

dependencies = []
foreach name : get_option('blas')
  package = dependency(name, method: 'pkg-config', required: false)
  dependencies += package.found() ? package : cc.find_library(name)
endforeach
if not cc.has_function('LAPACKE_dpotrf_work', dependencies: dependencies)
  dependencies = [dependency('lapacke')] + dependencies
endif
foreach header, function : {'cblas.h': 'cblas_dgemm', 'lapacke.h': 'LAPACKE_dpotrf_work'}
  if not cc.has_function(function, prefix: '#include <@0@>'.format(header), dependencies: dependencies)
    error('the option "blas" must name libraries that give', header, 'and', function)
  endif
endforeach
summary('BLAS and LAPACK', get_option('blas'), list_sep: ', ')

dependencies += [dependency('expat'), cc.find_library('m', required: false)]
if not windows
  dependencies += dependency('threads')
  if not cc.has_function('iconv_open', prefix: '#include <iconv.h>')
    dependencies += cc.find_library('iconv')
  endif
endif

# SuiteSparse 5 has no pkg-config files. AMD needs its configuration library in a static link.
sparse = []
foreach name : ['amd', 'suitesparseconfig']
  sparse += cc.find_library(name, required: get_option('sparse'))
endforeach
sparse_prefix = cc.has_header('suitesparse/amd.h') ? 'suitesparse/' : ''
has_sparse = (sparse[0].found() and sparse[1].found()
  and cc.has_header(sparse_prefix + 'amd.h', required: get_option('sparse')))
if has_sparse
  dependencies += sparse
endif
sources += files(has_sparse ? ['linalg/sparse.c', 'linalg/supernodes.c'] : 'linalg/sparse_absent.c')
summary('sparse solver', has_sparse, bool_yn: true)

private_include = [public_include, include_directories('.')]
private_args = ['-DCGRI_VERSION="@0@"'.format(meson.project_version()), '-DCGR_STATIC']
if sparse_prefix != ''
  private_args += '-DCGRI_SUITESPARSE_FOLDER'
endif

foreach feature, names : {'gzip': ['zlib', 'z'], 'workbooks': ['libzip', 'zip'], 'grids': ['proj', 'proj']}
  name = names[0]
  package = dependency(name, required: get_option(feature))
  if package.found()
    # Named as a package, it would make `pkg-config --static` ask for all that its own archive needs:
    # for PROJ that is curl, LDAP and Kerberos.
    folders = [package.get_variable(pkgconfig: 'libdir', default_value: ''),
      package.get_variable(pkgconfig: 'includedir', default_value: '')]
    plain = '' in folders ? [] : [cc.find_library(names[1], dirs: folders[0], static: false, required: false)]
    is_shared = plain.length() > 0 and plain[0].found() and not windows and name != 'zlib'
    dependencies += is_shared ? plain + [declare_dependency(compile_args: '-I' + folders[1])] : [package]
    private_args += '-DCGRI_HAS_' + name.to_upper()
  endif
  summary(feature, package.found(), bool_yn: true)
endforeach

# A DLL exports what a module definition lists, so that one set of objects serves both libraries.
exports = []
if windows and meson.version().version_compare('>=0.57')
  names = []
  foreach line : import('fs').read('congruence.map').split('\n')
    names += line.strip().startswith('cgr_') ? [line.strip().split(';')[0]] : []
  endforeach
  exports = configure_file(input: 'congruence.def.in', output: 'congruence.def',
    configuration: {'NAMES': '\n'.join(names)}, install: true, install_dir: get_option('libdir'))
elif windows
  error('a build for Windows needs Meson 0.57')
endif

# A parent's build type replaces ours, and unoptimised loops are ten times slower.
tuning = meson.is_subproject() and get_option('optimization') == '0' ? ['optimization=3'] : []

# The soname's number changes only with a break of the ABI, whatever the release.
library = library('congruence', sources,
  c_args: private_args,
  include_directories: private_include,
  dependencies: dependencies,
  gnu_symbol_visibility: windows ? '' : 'hidden',
  link_args: windows ? [] : cc.get_supported_link_arguments(
    '-Wl,--version-script=' + meson.current_source_dir() / 'congruence.map'),
  link_depends: 'congruence.map',
  kwargs: windows and get_option('default_library') != 'static' ? {'vs_module_defs': exports} : {},
  override_options: tuning,
  version: '0.2.0',
  install: true)

static_only = get_option('default_library') == 'static'
public_args = windows and static_only ? ['-DCGR_STATIC'] : []
import('pkgconfig').generate(library, description: 'Geodetic deformation analysis', extra_cflags: public_args)

# The CMake package finds the prefix from its own place, so an installation can be moved.
folder = get_option('libdir') / 'cmake/congruence'
upward = []
foreach part : folder.split('/')
  upward += '..'
endforeach
foreach name : ['congruenceConfig.cmake', 'congruenceConfigVersion.cmake']
  configure_file(input: name + '.in', output: name, format: 'cmake@', install: true, install_dir: folder,
    configuration: {
      'VERSION': meson.project_version(),
      'UPWARD': '/'.join(upward),
      'LIBDIR': get_option('libdir'),
      'BINDIR': get_option('bindir'),
      'INCLUDEDIR': get_option('includedir'),
      'STATIC_ONLY': static_only.to_int(),
      'POINTER_BYTES': cc.sizeof('void *')})
endforeach

congruence_dep = declare_dependency(link_with: library, include_directories: public_include,
  compile_args: public_args)
meson.override_dependency('congruence', congruence_dep)
