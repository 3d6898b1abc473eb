// Prints the functions of the default library.
#import <Metal/Metal.h>

int main(void) {
  id<MTLLibrary> library = [MTLCreateSystemDefaultDevice() newDefaultLibrary];
  for (NSString *name in library.functionNames) printf("%s ", name.UTF8String);
  return library ? 0 : 1;
}
