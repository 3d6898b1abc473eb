// Loads ramp.png, whose two rows have the reds 10, 20 and 30, 40.
#import <MetalKit/MetalKit.h>

#include "fixture.h"

static int red(id<MTLTexture> texture, NSUInteger level) {
  uint8_t bytes[4];
  [texture getBytes:bytes bytesPerRow:8 fromRegion:MTLRegionMake2D(0, 0, 1, 1) mipmapLevel:level];
  BOOL is_bgra = texture.pixelFormat == MTLPixelFormatBGRA8Unorm || texture.pixelFormat == MTLPixelFormatBGRA8Unorm_sRGB;
  return bytes[is_bgra ? 2 : 0];
}

int main(void) {
  @autoreleasepool {
    MTKTextureLoader *loader = [[MTKTextureLoader alloc] initWithDevice:MTLCreateSystemDefaultDevice()];
    NSURL *url = [NSURL fileURLWithPath:@"ramp.png"];
    id<MTLTexture> plain = [loader newTextureWithContentsOfURL:url options:nil error:NULL];
    CHECK(plain.width == 2 && plain.mipmapLevelCount == 1 && plain.device == loader.device && red(plain, 0) == 10);

    NSDictionary *options = @{
      MTKTextureLoaderOptionSRGB : @NO,
      MTKTextureLoaderOptionGenerateMipmaps : @YES,
      MTKTextureLoaderOptionOrigin : MTKTextureLoaderOriginBottomLeft,
      MTKTextureLoaderOptionTextureStorageMode : @(MTLStorageModeManaged),
    };
    static _Atomic int loaded;
    [loader newTextureWithData:[NSData dataWithContentsOfURL:url] options:options completionHandler:^(id<MTLTexture> texture, NSError *error) {
      CHECK(!error && red(texture, 0) == 30 && red(texture, 1) == 25);
      loaded = 1;
    }];
    EVENTUALLY(loaded);

    NSError *error = nil;
    CHECK_EQ(red([loader newTextureWithName:@"ramp" scaleFactor:1 bundle:nil options:nil error:NULL], 0), 10);
    CHECK(![loader newTextureWithContentsOfURL:[NSURL fileURLWithPath:@"absent.png"] options:nil error:&error]);
    CHECK_SAYS(error.localizedDescription, @"absent.png");
  }
}
