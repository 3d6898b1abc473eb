// Prints each declaration of our Metal.h, a tab, and `ok` or how metal-cpp's differs.
#import <Metal/Metal.h>
#include <Metal/Metal.hpp>
#import <objc/runtime.h>

#include <cstring>
#include <map>
#include <string>

using std::string, std::to_string;

static void compare(const string &name, const string &ours, const string &theirs) {
  string verdict = ours == theirs ? "ok" : "ours is " + ours + ", and metal-cpp has " + theirs;
  printf("%s\t%s\n", name.c_str(), verdict.c_str());
}

// Reads one type of an encoding, and keeps what decides how it is passed. All pointers are `^`.
static string read_shape(const char *&text) {
  text += strspn(text, "rnNoORV0123456789");
  switch (char kind = *text++) {
    case '^': read_shape(text); return "^";
    case '@': text += *text == '?'; return "^";
    case '*': case ':': case '#': return "^";
    case 'B': return "c";
    case '[': {
      string shape = "[" + to_string(atoi(text));
      shape += read_shape(text);
      return text++, shape + "]";
    }
    case '{': {
      string shape = "{";
      text += strcspn(text, "=}");
      for (text += *text == '='; *text != '}';) shape += read_shape(text);
      return text++, shape + "}";
    }
    default: return string(1, kind);
  }
}

template <class T> static string shape() {
  if constexpr (std::is_pointer_v<T>) {
    return "^";
  } else if constexpr (std::is_enum_v<T>) {
    return shape<std::underlying_type_t<T>>();
  } else {
    const char *text = @encode(T);
    return read_shape(text);
  }
}

template <class Result, class... Parameters> static string signature(Result (*)(Parameters...)) {
  return shape<Result>() + " (" + (shape<Parameters>() + ... + string()) + ")";
}

template <class Function> static string shape_of() { return signature((Function *)nullptr); }

namespace MTL {
static const std::map<string, string (*)()> methods = {
#include "theirs.inc"
};
}

static void check_methods(const string &owner, Protocol *copy) {
  for (bool is_instance : {true, false}) {
    unsigned count;
    objc_method_description *methods = protocol_copyMethodDescriptionList(copy, YES, is_instance, &count);
    for (unsigned i = 0; i < count; i++) {
      // metal-cpp has `init` in its base class.
      string selector = sel_getName(methods[i].name);
      if (selector == "init") continue;

      // The result comes first, and then the receiver and the selector.
      const char *text = methods[i].types;
      string ours = read_shape(text) + " (";
      read_shape(text), read_shape(text);
      while (text[strspn(text, "0123456789")]) ours += read_shape(text);
      string name = (is_instance ? "-[" : "+[") + owner + " " + selector + "]";
      auto theirs = MTL::methods.find(name);
      compare(name, ours + ")", theirs == MTL::methods.end() ? "no such method" : theirs->second());
    }
    free(methods);
  }
}

#define ENUMERATION(name) compare("MTL" #name, shape<MTL##name>(), shape<MTL::name>());
#define VALUE(name) compare("MTL" #name, to_string(MTL##name), to_string(MTL::name));
#define STRUCT(name) ENUMERATION(name)
#define FIELD(name, field) compare("MTL" #name "." #field, to_string(offsetof(MTL##name, field)), to_string(offsetof(MTL::name, field)));
#define METHODS(name) check_methods(#name, @protocol(Our##name));
#include "ours.inc"

int main() { check_ours(); }
