/* Drives the library of reach.ocp. With d = goal - start, its control is d/2 throughout and its objective |d|²/2. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "reach.h"

#define CHECK(condition) \
    do { \
        if (!(condition)) { \
            printf("line %d: %s; the last message is: %s\n", __LINE__, #condition, ocpc_reach_error()); \
            exit(1); \
        } \
    } while (0)
#define OK(call) CHECK((call) == OCPC_OK)
#define FAILS(call, code, words) CHECK((call) == (code) && strstr(ocpc_reach_error(), words))
#define NEAR(got, want) CHECK(fabs((got) - (want)) < 1e-6)

/* Each period of 1/4 closes an eighth of the way to the goal. */
static void *closed_loop(void *options) {
    const double goal[] = {4, -2}, dt = 0.25;
    double x[OCPC_REACH_STATES] = {0, 0}, simulated[] = {0, 0}, u[OCPC_REACH_CONTROLS], time;
    ocpc_solver s;
    OK(ocpc_reach_create(&s, options));
    OK(ocpc_reach_set(s, "goal", goal, 2));
    for (int k = 0; k < 20; k++) {
        OK(ocpc_reach_set(s, "start", x, 2));
        OK(ocpc_reach_solve(s, NULL));
        OK(ocpc_reach_get_at(s, "u", 0, u, 2));
        OK(ocpc_reach_get_at(s, "t", 0, &time, 1));
        NEAR(time, k * dt);
        x[0] += dt * u[0];
        x[1] += dt * u[1];
        OK(ocpc_reach_step(s, simulated, 2, u, 2, dt));
        OK(ocpc_reach_advance(s, dt));
    }
    NEAR(x[0], 4 * (1 - pow(0.875, 20)));
    NEAR(simulated[1], -2 * (1 - pow(0.875, 20)));
    CHECK(!*ocpc_reach_error()); /* another thread's failures are not this one's */
    OK(ocpc_reach_free(s));
    return NULL;
}

static void read_results(ocpc_solver s) {
    const double times[] = {0, 0.5}, winds[] = {0, 1};
    double values[10];
    size_t rows, columns, size;
    ocpc_result result;
    OK(ocpc_reach_solve(s, &result));
    CHECK(!strcmp(result.status, "optimal") && result.solved && result.steps == 4 && result.iterations > 0);
    NEAR(result.objective, 2.5);
    OK(ocpc_reach_shape(s, "x", &rows, &columns));
    CHECK(rows == 5 && columns == 2);
    OK(ocpc_reach_get(s, "x", values, 10));
    NEAR(values[5], 0.5);
    OK(ocpc_reach_get(s, "power", values, 4));
    NEAR(values[3], 1.25);
    OK(ocpc_reach_get_at(s, "costate(x)[2]", 4, values, 1));
    NEAR(values[0], -2);
    OK(ocpc_reach_gain(s, values, 4));
    NEAR(values[0], -0.5);
    NEAR(values[1], 0);
    OK(ocpc_reach_sensitivity(s, "goal", values, 2));
    NEAR(values[1], 2);

    OK(ocpc_reach_json(s, NULL, 0, &size));
    char *json = malloc(size);
    FAILS(ocpc_reach_json(s, json, size - 1, NULL), OCPC_BAD_ARGUMENT, "bytes");
    OK(ocpc_reach_json(s, json, size, NULL));
    CHECK(strlen(json) == size - 1 && strstr(json, "\"status\":\"optimal\""));
    free(json);

    /* The wind covers half of the first element's way. */
    OK(ocpc_reach_set_samples(s, "wind", times, 2, winds, 2));
    OK(ocpc_reach_cold_start(s));
    OK(ocpc_reach_solve(s, &result));
    NEAR(result.objective, (0.25 + 4) / 2);
    OK(ocpc_reach_reset(s));
}

static void split_step(void) {
    const double start[] = {0.5, 0};
    double u[2];
    ocpc_solver s;
    OK(ocpc_reach_create(&s, "real_time=1"));
    FAILS(ocpc_reach_feedback(s, u, 2), OCPC_FAILED, "prepare");
    OK(ocpc_reach_prepare(s));
    OK(ocpc_reach_set(s, "start", start, 2));
    OK(ocpc_reach_feedback(s, u, 2));
    CHECK(fabs(u[0] - 0.25) < 1e-3 && fabs(u[1] - 1) < 1e-3);
    OK(ocpc_reach_advance(s, 0.25));
    OK(ocpc_reach_free(s));
}

static void misuse(ocpc_solver s) {
    double values[10] = {0, NAN}, far = 100;
    ocpc_solver other = 7;
    ocpc_result result;
    FAILS(ocpc_reach_create(NULL, NULL), OCPC_BAD_ARGUMENT, "NULL");
    FAILS(ocpc_reach_create(&other, "step=3"), OCPC_BAD_ARGUMENT, "did you mean steps");
    FAILS(ocpc_reach_create(&other, "steps = 3"), OCPC_BAD_ARGUMENT, "NAME=VALUE");
    FAILS(ocpc_reach_solve(other, &result), OCPC_BAD_HANDLE, "handle");
    CHECK(!strcmp(result.status, "error"));
    FAILS(ocpc_reach_get(s, "x", values, 10), OCPC_FAILED, "solve first");
    FAILS(ocpc_reach_gain(s, values, 4), OCPC_FAILED, "no optimum");
    FAILS(ocpc_reach_set(s, "gaol", values, 2), OCPC_BAD_DATA, "did you mean goal");
    FAILS(ocpc_reach_set(s, NULL, values, 2), OCPC_BAD_DATA, "no such name");
    FAILS(ocpc_reach_set(s, "goal", values, 2), OCPC_BAD_DATA, "NaN");
    FAILS(ocpc_reach_set(s, "goal", values, 3), OCPC_BAD_DATA, "needs 2");
    FAILS(ocpc_reach_set(s, "goal", NULL, 2), OCPC_BAD_ARGUMENT, "NULL");
    FAILS(ocpc_reach_set(s, "goal", values, (size_t)-1), OCPC_BAD_ARGUMENT, "cannot have");
    FAILS(ocpc_reach_set_samples(s, "wind", NULL, 0, values, 1), OCPC_BAD_DATA, "times");
    FAILS(ocpc_reach_set_in_force(s, values, values, 1), OCPC_BAD_ARGUMENT, "needs 2");
    FAILS(ocpc_reach_advance(s, NAN), OCPC_BAD_ARGUMENT, "dt");
    FAILS(ocpc_reach_step(s, values, 2, &far, 1, 1), OCPC_BAD_ARGUMENT, "control");
    OK(ocpc_reach_solve(s, NULL));
    FAILS(ocpc_reach_get(s, "x", values, 9), OCPC_BAD_ARGUMENT, "has 10 numbers");
    FAILS(ocpc_reach_get(s, "x", NULL, 10), OCPC_BAD_ARGUMENT, "NULL");
    FAILS(ocpc_reach_get_at(s, "u", 4, values, 2), OCPC_BAD_ARGUMENT, "0 to 3");
    FAILS(ocpc_reach_gain(s, values, 3), OCPC_BAD_ARGUMENT, "has 4 numbers");

    OK(ocpc_reach_set(s, "least", &far, 1));
    FAILS(ocpc_reach_solve(s, &result), OCPC_NOT_USABLE, "infeasible");
    CHECK(!result.solved);
    OK(ocpc_reach_free(s));
    FAILS(ocpc_reach_free(s), OCPC_BAD_HANDLE, "freed");
    FAILS(ocpc_reach_advance(s, 1), OCPC_BAD_HANDLE, "freed");
    OK(ocpc_reach_free(0));
}

static ocpc_solver endless;
static ocpc_result ended;
static pthread_mutex_t solving = PTHREAD_MUTEX_INITIALIZER;
static int is_done;

static void *solve_endlessly(void *nothing) {
    while (ocpc_reach_solve(endless, &ended) == OCPC_BUSY) {
    }
    pthread_mutex_lock(&solving);
    is_done = 1;
    pthread_mutex_unlock(&solving);
    return nothing;
}

static void cancel_from_another_thread(void) {
    pthread_t thread;
    OK(ocpc_reach_create(&endless, "method=pgsj, steps=2000, max_evals=1e8, samples=8"));
    CHECK(!pthread_create(&thread, NULL, solve_endlessly, NULL));
    while (ocpc_reach_shape(endless, "x", NULL, NULL) != OCPC_BUSY) {
    }
    FAILS(ocpc_reach_free(endless), OCPC_BUSY, "another thread");
    for (int done = 0; !done; pthread_mutex_unlock(&solving)) {
        OK(ocpc_reach_cancel(endless));
        pthread_mutex_lock(&solving);
        done = is_done;
    }
    CHECK(!pthread_join(thread, NULL) && !strcmp(ended.status, "canceled"));
    OK(ocpc_reach_free(endless));
}

int main(void) {
    ocpc_solver s;
    pthread_t threads[2];
    OK(ocpc_reach_create(&s, NULL));
    read_results(s);
    misuse(s);
    split_step();
    CHECK(!pthread_create(&threads[0], NULL, closed_loop, NULL) && !pthread_create(&threads[1], NULL, closed_loop, "tol=1e-10 portable=true"));
    CHECK(!pthread_join(threads[0], NULL) && !pthread_join(threads[1], NULL));
    cancel_from_another_thread();
    puts("done");
    return 0;
}
