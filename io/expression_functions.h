// The functions of expressions. They replace muparser's, which differ between its versions.
#pragma once

#include <muParserDLL.h>

// One of the three pointers is set.
typedef struct {
    const char *name;
    muFun1_t of_one;
    muFun2_t of_two;
    muMultFun_t of_many;
} expression_function_t;

// Ends with {0}.
extern const expression_function_t expression_functions[];
