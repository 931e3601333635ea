/* The daemon with a benchmark's probe inside it. tests/bench/probed.py is the other end. */
#pragma once

#include <jansson.h>

/*
 * A main function that takes the arguments of `lcmstation serve`, with that word. Meanwhile a
 * thread of its own reads a number a line from standard input, and prints what `answer` gives.
 */
int probed_daemon_main(int argc, char **argv, json_t *(*answer)(size_t number));
