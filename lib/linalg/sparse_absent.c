/* Stands in for sparse.c in a build without SuiteSparse. */
#include "linalg/normals.h"

bool cgri_has_sparse_solver(void)
{
    return false;
}

cgr_status cgri_make_sparse_solver(pool *p, sparse_pattern pattern, solver **made)
{
    (void)pattern;
    *made = NULL;
    return FAIL(p->ctx, CGR_ERROR_UNSUPPORTED, "the sparse solver is unsupported in this build");
}
