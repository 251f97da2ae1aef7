/* The header under the name that C++ callers know: lssol.h, and sendOption. */
#ifndef LSSOL_LSSOL_H
#define LSSOL_LSSOL_H

#include "../lssol.h"

#ifdef __cplusplus
#include <string>

/* Sets one option, as lsoptn_ does. */
inline void sendOption(const std::string &option) { lsoptn_(option.data(), option.size()); }
#endif

#endif
