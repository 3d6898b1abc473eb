// Inspecting and changing classes. The caller frees what a function with `copy` in its name returns.

#pragma once

#include <objc/objc.h>
#include <stdarg.h>

#ifdef __OBJC__
@class Protocol;
#define OBJC_RETURNS_RETAINED __attribute__((ns_returns_retained))
#else
typedef struct objc_object Protocol;
#define OBJC_RETURNS_RETAINED
#endif

typedef struct objc_method *Method;
typedef struct objc_ivar *Ivar;
typedef struct objc_property *objc_property_t;

struct objc_method_description {
    SEL name;
    char *types;
};

typedef struct {
    const char *name;
    const char *value;
} objc_property_attribute_t;

typedef uintptr_t objc_AssociationPolicy;
enum {
    OBJC_ASSOCIATION_ASSIGN = 0,
    OBJC_ASSOCIATION_RETAIN_NONATOMIC = 1,
    OBJC_ASSOCIATION_COPY_NONATOMIC = 3,
    OBJC_ASSOCIATION_RETAIN = 01401,
    OBJC_ASSOCIATION_COPY = 01403,
};

enum { OBJC_SYNC_SUCCESS = 0, OBJC_SYNC_NOT_OWNING_THREAD_ERROR = -1 };

TOMBAC_BEGIN_C

// Objects
Class object_getClass(id object);
Class object_setClass(id object, Class cls);
BOOL object_isClass(id object);
void *object_getIndexedIvars(id object);
id object_getIvar(id object, Ivar ivar);
void object_setIvar(id object, Ivar ivar, id value);
Ivar object_getInstanceVariable(id object, const char *name, void **value);
Ivar object_setInstanceVariable(id object, const char *name, void *value);
id object_dispose(id object);
id class_createInstance(Class cls, size_t extraBytes) OBJC_RETURNS_RETAINED;
void objc_setAssociatedObject(id object, const void *key, id value, objc_AssociationPolicy policy);
id objc_getAssociatedObject(id object, const void *key);
void objc_removeAssociatedObjects(id object);
id objc_loadWeak(id *slot);
id objc_storeWeak(id *slot, id object);
int objc_sync_enter(id object);
int objc_sync_exit(id object);
void objc_enumerationMutation(id collection);
void objc_exception_throw(id exception) __attribute__((noreturn));

// Finding and making classes
Class objc_getClass(const char *name);
Class objc_lookUpClass(const char *name);
Class objc_getMetaClass(const char *name);
Class objc_getRequiredClass(const char *name);
int objc_getClassList(Class *buffer, int room);
Class *objc_copyClassList(unsigned *count);
const char **objc_copyImageNames(unsigned *count);
const char **objc_copyClassNamesForImage(const char *image, unsigned *count);
Class objc_allocateClassPair(Class superclass, const char *name, size_t extraBytes);
void objc_registerClassPair(Class cls);
void objc_disposeClassPair(Class cls);

// Classes
const char *class_getName(Class cls);
const char *class_getImageName(Class cls);
Class class_getSuperclass(Class cls);
BOOL class_isMetaClass(Class cls);
size_t class_getInstanceSize(Class cls);
int class_getVersion(Class cls);
void class_setVersion(Class cls, int version);
Method class_getInstanceMethod(Class cls, SEL selector);
Method class_getClassMethod(Class cls, SEL selector);
IMP class_getMethodImplementation(Class cls, SEL selector);
BOOL class_respondsToSelector(Class cls, SEL selector);
Method *class_copyMethodList(Class cls, unsigned *count);
BOOL class_addMethod(Class cls, SEL selector, IMP imp, const char *types);
IMP class_replaceMethod(Class cls, SEL selector, IMP imp, const char *types);
Ivar class_getInstanceVariable(Class cls, const char *name);
Ivar class_getClassVariable(Class cls, const char *name);
Ivar *class_copyIvarList(Class cls, unsigned *count);
BOOL class_addIvar(Class cls, const char *name, size_t size, uint8_t alignmentLog2, const char *types);
objc_property_t class_getProperty(Class cls, const char *name);
objc_property_t *class_copyPropertyList(Class cls, unsigned *count);
BOOL class_addProperty(Class cls, const char *name, const objc_property_attribute_t *attributes, unsigned count);
void class_replaceProperty(Class cls, const char *name, const objc_property_attribute_t *attributes, unsigned count);
BOOL class_conformsToProtocol(Class cls, Protocol *protocol);
Protocol *__unsafe_unretained *class_copyProtocolList(Class cls, unsigned *count);
BOOL class_addProtocol(Class cls, Protocol *protocol);

// Methods
SEL method_getName(Method method);
IMP method_getImplementation(Method method);
IMP method_setImplementation(Method method, IMP imp);
void method_exchangeImplementations(Method first, Method second);
const char *method_getTypeEncoding(Method method);
struct objc_method_description *method_getDescription(Method method);
unsigned method_getNumberOfArguments(Method method);
char *method_copyReturnType(Method method);
char *method_copyArgumentType(Method method, unsigned index);
void method_getReturnType(Method method, char *buffer, size_t size);
void method_getArgumentType(Method method, unsigned index, char *buffer, size_t size);
IMP imp_implementationWithBlock(id block);
id imp_getBlock(IMP imp);
BOOL imp_removeBlock(IMP imp);

// Instance variables and properties
const char *ivar_getName(Ivar ivar);
const char *ivar_getTypeEncoding(Ivar ivar);
ptrdiff_t ivar_getOffset(Ivar ivar);
const char *property_getName(objc_property_t property);
const char *property_getAttributes(objc_property_t property);
objc_property_attribute_t *property_copyAttributeList(objc_property_t property, unsigned *count);
char *property_copyAttributeValue(objc_property_t property, const char *name);

// Protocols
Protocol *objc_getProtocol(const char *name);
Protocol *__unsafe_unretained *objc_copyProtocolList(unsigned *count);
Protocol *objc_allocateProtocol(const char *name);
void objc_registerProtocol(Protocol *protocol);
const char *protocol_getName(Protocol *protocol);
BOOL protocol_isEqual(Protocol *first, Protocol *second);
BOOL protocol_conformsToProtocol(Protocol *protocol, Protocol *other);
Protocol *__unsafe_unretained *protocol_copyProtocolList(Protocol *protocol, unsigned *count);
void protocol_addProtocol(Protocol *protocol, Protocol *other);
struct objc_method_description protocol_getMethodDescription(Protocol *protocol, SEL selector, BOOL isRequired, BOOL isInstance);
struct objc_method_description *protocol_copyMethodDescriptionList(Protocol *protocol, BOOL isRequired, BOOL isInstance, unsigned *count);
void protocol_addMethodDescription(Protocol *protocol, SEL selector, const char *types, BOOL isRequired, BOOL isInstance);
objc_property_t protocol_getProperty(Protocol *protocol, const char *name, BOOL isRequired, BOOL isInstance);
objc_property_t *protocol_copyPropertyList(Protocol *protocol, unsigned *count);
void protocol_addProperty(Protocol *protocol, const char *name, const objc_property_attribute_t *attributes, unsigned count, BOOL isRequired, BOOL isInstance);

TOMBAC_END_C
