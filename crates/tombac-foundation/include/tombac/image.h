// Every Objective-C file includes this. On ELF, clang puts classes and selectors into named sections
// and calls nothing, so a constructor hands this program's or library's sections to the runtime.

#pragma once

#ifdef __OBJC__

#ifdef __cplusplus
extern "C" {
#endif

// The linker defines the bounds of each section that exists. They are null for one that doesn't.
#define TOMBAC_SECTIONS(X) \
    X(objc_selrefs) X(objc_classlist) X(objc_catlist) X(objc_protolist) X(objc_protorefs)
#define TOMBAC_DECLARE_BOUNDS(name) \
    __attribute__((weak, visibility("hidden"))) extern char __start_##name[], __stop_##name[];
#define TOMBAC_LIST_BOUNDS(name) __start_##name, __stop_##name,

TOMBAC_SECTIONS(TOMBAC_DECLARE_BOUNDS)

void tombac_load_image(char **bounds);

// Weak and hidden, so that each image has one copy. It runs before C++'s static constructors.
__attribute__((weak, visibility("hidden"))) void tombac_load_this_image(void);
__attribute__((constructor(101))) void tombac_load_this_image(void) {
    static int is_loaded;
    if (!is_loaded) {
        char *bounds[] = {TOMBAC_SECTIONS(TOMBAC_LIST_BOUNDS)};
        is_loaded = 1;
        tombac_load_image(bounds);
    }
}

#undef TOMBAC_SECTIONS
#undef TOMBAC_DECLARE_BOUNDS
#undef TOMBAC_LIST_BOUNDS

#ifdef __cplusplus
}
#endif

#endif
