/** @file
 * The whole interface of libcongruence. The rules that all functions share are in core.h.
 */
#ifndef CONGRUENCE_CONGRUENCE_H
#define CONGRUENCE_CONGRUENCE_H

#include "connection.h"
#include "core.h"
#include "dates.h"
#include "epoch.h"
#include "field.h"
#include "formats.h"
#include "levels.h"
#include "monitor.h"
#include "notices.h"
#include "quality.h"
#include "report.h"
#include "search.h"
#include "series.h"
#include "settings.h"
#include "statistics.h"
#include "structure.h"

#endif
