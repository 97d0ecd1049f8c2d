#include "arguments.h"

#include "errors.h"
#include "objects.h"
#include "options.h"

/* A type of whole numbers. It may have words for some, too. */
typedef struct {
    const char *name;
    size_t size;
    Tcl_WideInt least, greatest;
    const char *expected;
} Integer;

#define INT32 4, INT32_MIN, INT32_MAX

static const Integer integers[] = {
    {"int", INT32, "an integer"},
    {"long", 8, -INT64_MAX, INT64_MAX, "an integer"},
    {"index", 8, 0, INT32_MAX, "an index from 0"},
    {"amount", 4, 0, UINT32_MAX, "an integer from 0"},
    {"corner", INT32, "an integer"},
    {"layer", INT32, "an integer"},
    {"vias", INT32, "an integer"},
    {"orientation", INT32, "an integer"},
    /* Any other type that has words, and no numbers beside them. */
    {NULL, 4, 1, 0, NULL},
};

/* The word being converted. */
typedef struct {
    Call *call;
    Argument *argument;
    const char *name;
    Type type;
    const Integer *integer;
} Word;

static const Integer *integer_of(const Type *type) {
    const Integer *integer = integers;
    while (integer->name && !is_type(type, integer->name)) integer++;
    return integer->name || next_constant(type->element, NULL) ? integer : NULL;
}

static int refuse_word(const Word *word, const char *expected, Tcl_Obj *found) {
    return refuse(word->call->interp, word->name, expected, found);
}

static int convert_text(const Word *word, Tcl_Obj *value, char **text) {
    return copy_text(word->call, word->name, value, is_type(&word->type, "path"), text);
}

static int convert_integer(const Word *word, Tcl_Obj *value, Tcl_WideInt *integer) {
    const Integer *type = word->integer;
    double real;
    /* Tcl wraps integers from 2^63 to 2^64 round without a word; as reals they keep their sign. */
    if (type->name && Tcl_GetWideIntFromObj(NULL, value, integer) == TCL_OK &&
        Tcl_GetDoubleFromObj(NULL, value, &real) == TCL_OK) {
        int fits = type->least <= *integer && *integer <= type->greatest && (real < 0) == (*integer < 0);
        return fits ? TCL_OK : refuse_word(word, "an integer in range", value);
    }
    for (const Constant *constant = NULL; (constant = next_constant(word->type.element, constant));) {
        *integer = constant->value;
        if (strcmp(constant->word, Tcl_GetString(value)) == 0) return TCL_OK;
    }
    Tcl_Obj *expected = Tcl_NewObj();
    Tcl_IncrRefCount(expected);
    append_choices(expected, word->type.element, type->expected);
    refuse_word(word, Tcl_GetString(expected), value);
    Tcl_DecrRefCount(expected);
    return TCL_ERROR;
}

static int convert_single(const Word *word, Tcl_Obj *value, Argument *argument) {
    const char *element = word->type.element;
    int truth;
    if (word->integer) return convert_integer(word, value, &argument->integer);
    if (strcmp(element, "real") == 0) {
        int code = Tcl_GetDoubleFromObj(NULL, value, &argument->real);
        return code == TCL_OK ? TCL_OK : refuse_word(word, "a number", value);
    }
    if (strcmp(element, "bool") == 0) {
        if (Tcl_GetBooleanFromObj(NULL, value, &truth) != TCL_OK)
            return refuse_word(word, "a boolean", value);
        argument->integer = truth;
        return TCL_OK;
    }
    if (strcmp(element, "text") == 0 || strcmp(element, "path") == 0)
        return convert_text(word, value, &argument->text);
    return find_object(word->call->interp, value, is_object_kind(element) ? element : NULL, &argument->id);
}

static int split(const Word *word, Tcl_Obj *list, Tcl_Size *count, Tcl_Obj ***elements) {
    int code = Tcl_ListObjGetElements(NULL, list, count, elements);
    return code == TCL_OK ? TCL_OK : refuse_word(word, "a list", list);
}

/* Adds a tuple to the argument's items, which have room for it. */
static int append_tuple(const Word *word, Tcl_Obj *tuple) {
    Argument *argument = word->argument;
    Tcl_Size size = 1;
    Tcl_Obj **values = &tuple;
    if (word->type.tuple_size > 1) TRY(split(word, tuple, &size, &values));
    if (size != word->type.tuple_size) {
        char expected[] = "a list of N numbers";
        *strchr(expected, 'N') = (char)('0' + word->type.tuple_size);
        return refuse_word(word, expected, tuple);
    }
    for (Tcl_Size index = 0; index < size; index++) {
        size_t at = argument->count * (size_t)size + (size_t)index;
        Argument single = {0};
        TRY(convert_single(word, values[index], &single));
        if (single.text) ((char **)argument->items)[at] = single.text;
        else if (!word->integer) ((double *)argument->items)[at] = single.real;
        else if (word->integer->size == 8) ((int64_t *)argument->items)[at] = single.integer;
        else ((uint32_t *)argument->items)[at] = (uint32_t)single.integer;
    }
    argument->count++;
    return TCL_OK;
}

static int append_group(const Word *word, Tcl_Obj *group) {
    Tcl_Size count;
    Tcl_Obj **tuples;
    if (word->type.shape == DICT_OF_TUPLES) return append_tuple(word, group);
    TRY(split(word, group, &count, &tuples));
    for (Tcl_Size index = 0; index < count; index++) TRY(append_tuple(word, tuples[index]));
    return TCL_OK;
}

static int convert_groups(const Word *word, Tcl_Obj *value) {
    Argument *argument = word->argument;
    int has_keys = word->type.shape >= DICT_OF_TUPLES;
    Tcl_Size count = 1, length = 1;
    Tcl_Obj **parts = &value, **tuples;
    size_t all_tuples = 0;
    if (word->type.shape != LIST) TRY(split(word, value, &count, &parts));
    if (has_keys && count % 2 != 0) return refuse_word(word, "a dict", value);
    for (Tcl_Size index = has_keys; index < count; index += 1 + has_keys) {
        if (word->type.shape != DICT_OF_TUPLES) TRY(split(word, parts[index], &length, &tuples));
        all_tuples += (size_t)length;
    }
    if (!(argument->items = allocate(word->call, all_tuples, (size_t)word->type.tuple_size * 8)) ||
        !(argument->offsets = allocate(word->call, (size_t)count + 1, sizeof(size_t))) ||
        !(argument->names = allocate(word->call, (size_t)count, sizeof(char *)))) {
        return TCL_ERROR;
    }
    for (Tcl_Size index = has_keys; index < count; index += 1 + has_keys) {
        if (has_keys) TRY(convert_text(word, parts[index - 1], &argument->names[argument->groups]));
        TRY(append_group(word, parts[index]));
        argument->offsets[++argument->groups] = argument->count;
    }
    return TCL_OK;
}

static int refuse_count(Tcl_Interp *interp, const Signature *signature, Tcl_Obj *const objv[]) {
    Tcl_Obj *usage = usage_of(signature);
    Tcl_IncrRefCount(usage);
    Tcl_WrongNumArgs(interp, 1, objv, *Tcl_GetString(usage) ? Tcl_GetString(usage) : NULL);
    Tcl_DecrRefCount(usage);
    return TCL_ERROR;
}

int convert_arguments(Call *call, const Command *command, int objc, Tcl_Obj *const objv[]) {
    Signature signature;
    parse_signature(command->signature, &signature);
    const int given = objc - 1, count = signature.count;
    if (given < signature.required || (given > count && !signature.has_options)) {
        return refuse_count(call->interp, &signature, objv);
    }
    for (int index = 0; index < count; index++) {
        const Parameter *parameter = &signature.parameters[index];
        const Type *type = &parameter->type;
        const char *omitted = parameter->omitted;
        Word word = {call, &call->arguments[index], parameter->name, *type, integer_of(type)};
        Tcl_Obj *value =
            index < given ? objv[index + 1] : Tcl_NewStringObj(omitted, (Tcl_Size)strcspn(omitted, " "));
        Tcl_IncrRefCount(value);
        int code =
            type->shape == SINGLE ? convert_single(&word, value, word.argument) : convert_groups(&word, value);
        Tcl_DecrRefCount(value);
        TRY(code);
    }
    return signature.has_options ? convert_options(call, given - count, objv + 1 + count) : TCL_OK;
}
