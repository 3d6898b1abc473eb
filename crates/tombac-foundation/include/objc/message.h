// Sending messages by hand. Cast each of these functions to the method's own type before calling it.

#pragma once

#include <objc/runtime.h>

struct objc_super {
    __unsafe_unretained id receiver;
    __unsafe_unretained Class super_class;
};

TOMBAC_BEGIN_C

void objc_msgSend(void);
void objc_msgSendSuper(void);
void method_invoke(void);
void _objc_msgForward(void);

#ifdef __x86_64__
void objc_msgSend_stret(void);
void objc_msgSendSuper_stret(void);
void objc_msgSend_fpret(void);
void objc_msgSend_fp2ret(void);
void method_invoke_stret(void);
void _objc_msgForward_stret(void);
#endif

TOMBAC_END_C
