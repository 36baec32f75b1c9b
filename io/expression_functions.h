// The functions and operators that replace muparser's own, which differ between its versions.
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

// A postfix operator that changes nothing. Without it after each variable, muparser turns
// (x - 5) / 3 into x * (1 / 3) - 5 / 3, which is not 0 at x = 5.
#define EXPRESSION_SHIELD "'"

// A parser with no constants or functions, but with the shield, and with & and | to stand for &&
// and ||. muparser's own take the constant 0.5 for false.
muParserHandle_t expression_new_parser(void);
