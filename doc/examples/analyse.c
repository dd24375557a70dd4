/* Finds the points that moved between two epochs. Usage: analyse FIRST SECOND */
#include <congruence/congruence.h>

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    cgr_context *ctx = NULL;
    cgr_field *epochs[2] = {NULL, NULL};
    cgr_connection *connection = NULL;
    cgr_identification *result = NULL;
    if (argc != 3 || cgr_context_create(&ctx) != CGR_OK)
        return 2;

    int failed = cgr_field_read(ctx, argv[1], NULL, &epochs[0]) ||
                 cgr_field_read(ctx, argv[2], NULL, &epochs[1]) ||
                 cgr_connect(ctx, epochs, 2, NULL, &connection) ||
                 cgr_identify(ctx, connection, NULL, &result);
    size_t count = cgr_connection_point_count(connection);
    size_t dim = cgr_connection_dimension(connection);
    double *d = (double *)calloc(count * dim + 1, sizeof *d);
    failed = failed || !d ||
             cgr_identification_copy(ctx, result, CGR_IDENTIFICATION_DISPLACEMENTS, d, count * dim,
                                     NULL);
    if (failed)
        fprintf(stderr, "%s\n", cgr_context_message(ctx));
    for (size_t i = 0; !failed && i < count; i++)
        if (cgr_identification_moved(result, i)) {
            printf("%s moved by", cgr_connection_point_id(connection, i));
            for (size_t axis = 0; axis < dim; axis++)
                printf(" %.1f", 1000 * d[i * dim + axis]);
            printf(" mm\n");
        }

    free(d);
    cgr_identification_free(result);
    cgr_connection_free(connection);
    cgr_field_free(epochs[0]);
    cgr_field_free(epochs[1]);
    cgr_context_free(ctx);
    return failed;
}
