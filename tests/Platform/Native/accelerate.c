/*
 * Stands in for Apple's Accelerate. It has that library's names and its setting for each thread, and passes the arithmetic on to
 * the bundle at the path BUNDLE. At exit it prints what it saw.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

enum { MULTI_THREADED, SINGLE_THREADED };

static __thread int threading = MULTI_THREADED;
static void *bundle;
static int blas_calls, lapack_calls, threaded_calls;

int BLASGetThreading(void) { return threading; }

int BLASSetThreading(int value) { threading = value; return 0; }

__attribute__((constructor)) static void open_bundle(void) { bundle = dlopen(BUNDLE, RTLD_NOW); }

__attribute__((destructor)) static void report(void)
{
    printf("BLAS %s, LAPACK %s, %d calls that could start threads, setting %s\n", blas_calls ? "called" : "unused",
           lapack_calls ? "called" : "unused", threaded_calls, threading == MULTI_THREADED ? "restored" : "changed");
}

/* The plain name is the old interface, which must not be called. */
#define FORWARD(name, plain, counter, parameters, arguments) \
    void plain(void) { abort(); } \
    void name##$NEWLAPACK parameters \
    { \
        counter++; \
        threaded_calls += threading != SINGLE_THREADED; \
        ((void (*) parameters)dlsym(bundle, #plain)) arguments; \
    }
#define BLAS(name, parameters, arguments) FORWARD(name, name, blas_calls, parameters, arguments)
#define LAPACK(name, parameters, arguments) FORWARD(name, name##_, lapack_calls, parameters, arguments)

BLAS(cblas_dgemv, (int order, int t, int m, int n, double alpha, double *a, int lda, double *x, int dx, double beta, double *y, int dy),
     (order, t, m, n, alpha, a, lda, x, dx, beta, y, dy))
BLAS(cblas_dsymv, (int order, int half, int n, double alpha, double *a, int lda, double *x, int dx, double beta, double *y, int dy),
     (order, half, n, alpha, a, lda, x, dx, beta, y, dy))
BLAS(cblas_dtrsv, (int order, int half, int t, int unit, int n, double *a, int lda, double *x, int dx),
     (order, half, t, unit, n, a, lda, x, dx))
BLAS(cblas_dgemm,
     (int order, int ta, int tb, int m, int n, int k, double alpha, double *a, int lda, double *b, int ldb, double beta, double *c, int ldc),
     (order, ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc))
BLAS(cblas_dsyrk, (int order, int half, int t, int n, int k, double alpha, double *a, int lda, double beta, double *c, int ldc),
     (order, half, t, n, k, alpha, a, lda, beta, c, ldc))
BLAS(cblas_dtrsm, (int order, int side, int half, int t, int unit, int m, int n, double alpha, double *a, int lda, double *b, int ldb),
     (order, side, half, t, unit, m, n, alpha, a, lda, b, ldb))

/* The last arguments are the lengths of the characters. */
LAPACK(dpotrf, (char *half, int *n, double *a, int *lda, int *info, size_t l), (half, n, a, lda, info, l))
LAPACK(dpotri, (char *half, int *n, double *a, int *lda, int *info, size_t l), (half, n, a, lda, info, l))
LAPACK(dsytrd, (char *half, int *n, double *a, int *lda, double *d, double *e, double *tau, double *w, int *lw, int *info, size_t l),
       (half, n, a, lda, d, e, tau, w, lw, info, l))
LAPACK(dsyevd,
       (char *job, char *half, int *n, double *a, int *lda, double *d, double *w, int *lw, int *iw, int *liw, int *info, size_t k, size_t l),
       (job, half, n, a, lda, d, w, lw, iw, liw, info, k, l))
