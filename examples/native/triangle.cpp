// Draws a triangle with Apple's metal-cpp, and prints it as text. METAL_CPP is the folder of its
// headers, which Apple publishes.
//
//   tombac exec -- clang++ -std=c++17 -I METAL_CPP triangle.cpp -framework Metal -framework Foundation -o triangle
//   ./triangle
#define NS_PRIVATE_IMPLEMENTATION
#define MTL_PRIVATE_IMPLEMENTATION
#include <Metal/Metal.hpp>

#include <cstdio>

static const char *const source = R"(
    vertex float4 corners(constant float2 *points, uint i [[vertex_id]]) { return float4(points[i], 0, 1); }
    fragment float white() { return 1; }
)";

static int fail(NS::Error *error) {
  std::fprintf(stderr, "%s\n", error->localizedDescription()->utf8String());
  return 1;
}

int main() {
  auto pool = NS::TransferPtr(NS::AutoreleasePool::alloc()->init());
  auto device = NS::TransferPtr(MTL::CreateSystemDefaultDevice());
  if (!device) return 1;

  NS::Error *error = nullptr;
  auto library = NS::TransferPtr(device->newLibrary(NS::String::string(source, NS::UTF8StringEncoding), nullptr, &error));
  if (!library) return fail(error);
  auto descriptor = NS::TransferPtr(MTL::RenderPipelineDescriptor::alloc()->init());
  descriptor->setVertexFunction(NS::TransferPtr(library->newFunction(MTLSTR("corners"))).get());
  descriptor->setFragmentFunction(NS::TransferPtr(library->newFunction(MTLSTR("white"))).get());
  descriptor->colorAttachments()->object(0)->setPixelFormat(MTL::PixelFormatR8Unorm);
  auto pipeline = NS::TransferPtr(device->newRenderPipelineState(descriptor.get(), &error));
  if (!pipeline) return fail(error);

  constexpr int width = 32, height = 8;
  auto *image = MTL::TextureDescriptor::texture2DDescriptor(MTL::PixelFormatR8Unorm, width, height, false);
  image->setUsage(MTL::TextureUsageRenderTarget);
  image->setStorageMode(MTL::StorageModeShared);
  auto target = NS::TransferPtr(device->newTexture(image));
  auto *pass = MTL::RenderPassDescriptor::renderPassDescriptor();
  pass->colorAttachments()->object(0)->setTexture(target.get());
  pass->colorAttachments()->object(0)->setLoadAction(MTL::LoadActionClear);

  auto queue = NS::TransferPtr(device->newCommandQueue());
  auto *commands = queue->commandBuffer();
  auto *encoder = commands->renderCommandEncoder(pass);
  const float points[] = {-1, -1, 0, 1, 1, -1};
  encoder->setRenderPipelineState(pipeline.get());
  encoder->setVertexBytes(points, sizeof points, 0);
  encoder->drawPrimitives(MTL::PrimitiveTypeTriangle, NS::UInteger(0), NS::UInteger(3));
  encoder->endEncoding();
  commands->commit();
  commands->waitUntilCompleted();
  if (commands->error()) return fail(commands->error());

  // The triangle covers half of the picture.
  unsigned char pixels[height][width];
  target->getBytes(pixels, width, MTL::Region(0, 0, width, height), 0);
  int covered = 0;
  for (auto &row : pixels) {
    for (unsigned char pixel : row) {
      std::putchar(pixel ? '#' : '.');
      covered += pixel != 0;
    }
    std::putchar('\n');
  }
  return covered == width * height / 2 ? 0 : 1;
}
