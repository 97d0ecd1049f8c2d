/* Expands the rows of commands.def whose macros the including file has defined, and passes over the others. */
#ifndef KIND
#define KIND(name, traits)
#endif
#define ONLY_IN_C(phrases, sentences)
#ifndef WORD
#define WORD(type, word, constant)
#endif
#ifndef RECORD
#define RECORD(name, fields)
#endif
#ifndef SPECIAL
#define SPECIAL(name, signature, result, invocation)
#endif
#define COMMAND(name, signature, result, ...) SPECIAL(name, signature, result, gln_##name(__VA_ARGS__))

#include "commands.def"

#undef KIND
#undef ONLY_IN_C
#undef WORD
#undef RECORD
#undef SPECIAL
#undef COMMAND
