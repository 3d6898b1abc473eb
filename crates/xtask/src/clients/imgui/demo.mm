// Draws ImGui's demo window with its Metal back end and on the CPU, and compares the two. They
// are left in metal.ppm and cpu.ppm. The argument is the pixels in a point.
#import <Metal/Metal.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "backends/imgui_impl_metal.h"
#include "imgui.h"

// How far a component may differ: each blend rounds to 8 bits, and so may each filtered texel.
constexpr int TOLERANCE = 4;

struct Picture {
  int width, height;
  std::vector<uint8_t> bytes = std::vector<uint8_t>(4 * width * height);

  uint8_t *at(int x, int y) { return &bytes[4 * (y * width + x)]; }

  void save(const char *path) {
    FILE *file = fopen(path, "wb");
    fprintf(file, "P6 %d %d 255\n", width, height);
    for (int i = 0; i < width * height; i++) fwrite(&bytes[4 * i], 1, 3, file);
    fclose(file);
  }
};

// One component of a linear sample, from 0 to 1.
static double sample(ImTextureData *texture, double u, double v, int component) {
  double x = u * texture->Width - 0.5, y = v * texture->Height - 0.5, sum = 0;
  for (int corner = 0; corner < 4; corner++) {
    int column = floor(x) + corner % 2, row = floor(y) + corner / 2;
    auto *texel = (uint8_t *)texture->GetPixelsAt(std::clamp(column, 0, texture->Width - 1), std::clamp(row, 0, texture->Height - 1));
    sum += texel[component] * (1 - fabs(x - column)) * (1 - fabs(y - row));
  }
  return sum / 255;
}

// Fills the pixels whose centres are in a triangle, by the top-left rule, with corners snapped to
// the 256ths of a pixel that lavapipe has.
static void draw_triangle(Picture &picture, const ImDrawVert *(&corners)[3], const ImDrawCmd &command, float scale) {
  double x[3], y[3];
  for (int i = 0; i < 3; i++) x[i] = rint(corners[i]->pos.x * scale * 256) / 256, y[i] = rint(corners[i]->pos.y * scale * 256) / 256;
  double area = (x[1] - x[0]) * (y[2] - y[0]) - (y[1] - y[0]) * (x[2] - x[0]), sign = area > 0 ? 1 : -1;
  if (area == 0) return;

  // The back end truncates the origin and the size of the scissor rectangle.
  ImVec4 clip = command.ClipRect;
  float left = fmax(clip.x * scale, 0), top = fmax(clip.y * scale, 0);
  int right = int(left) + int(fmin(clip.z * scale, picture.width) - left), bottom = int(top) + int(fmin(clip.w * scale, picture.height) - top);
  for (int row = fmax(top, std::min({y[0], y[1], y[2]})); row < fmin(bottom, std::max({y[0], y[1], y[2]})); row++) {
    for (int column = fmax(left, std::min({x[0], x[1], x[2]})); column < fmin(right, std::max({x[0], x[1], x[2]})); column++) {
      double u = 0, v = 0, color[4] = {};
      bool is_inside = true;
      for (int i = 0; i < 3; i++) {
        int from = (i + 1) % 3, to = (i + 2) % 3;
        double dx = sign * (x[to] - x[from]), dy = sign * (y[to] - y[from]);
        double weight = (dx * (row + 0.5 - y[from]) - dy * (column + 0.5 - x[from])) / fabs(area);
        is_inside &= weight > 0 || (weight == 0 && (dy < 0 || (dy == 0 && dx > 0)));
        u += weight * corners[i]->uv.x, v += weight * corners[i]->uv.y;
        for (int c = 0; c < 4; c++) color[c] += weight * (corners[i]->col >> 8 * c & 255);
      }
      if (!is_inside) continue;
      for (int c = 0; c < 4; c++) color[c] *= sample(command.TexRef._TexData, u, v, c);
      double alpha = color[3] / 255;
      uint8_t *pixel = picture.at(column, row);
      for (int c = 0; c < 4; c++) pixel[c] = lround(color[c] * (c == 3 ? 1 : alpha) + pixel[c] * (1 - alpha));
    }
  }
}

static void draw_on_cpu(Picture &picture, ImDrawData *data) {
  for (ImDrawList *list : data->CmdLists) {
    for (ImDrawCmd &command : list->CmdBuffer) {
      for (unsigned first = command.IdxOffset; first < command.IdxOffset + command.ElemCount; first += 3) {
        const ImDrawVert *corners[3];
        for (int i = 0; i < 3; i++) corners[i] = &list->VtxBuffer[command.VtxOffset + list->IdxBuffer[first + i]];
        draw_triangle(picture, corners, command, data->FramebufferScale.x);
      }
    }
  }
}

int main(int, char **argv) {
  const int scale = atoi(argv[1]), width = 900 * scale, height = 620 * scale;
  id<MTLDevice> device = MTLCreateSystemDefaultDevice();
  id<MTLCommandQueue> queue = [device newCommandQueue];
  MTLTextureDescriptor *image = [MTLTextureDescriptor texture2DDescriptorWithPixelFormat:MTLPixelFormatRGBA8Unorm width:width height:height mipmapped:NO];
  image.usage = MTLTextureUsageRenderTarget;
  MTLRenderPassDescriptor *pass = [MTLRenderPassDescriptor new];
  pass.colorAttachments[0].texture = [device newTextureWithDescriptor:image];
  pass.colorAttachments[0].loadAction = MTLLoadActionClear;
  pass.colorAttachments[0].clearColor = MTLClearColorMake(0, 0, 0, 0);

  ImGui::CreateContext();
  ImGuiIO &io = ImGui::GetIO();
  io.IniFilename = nullptr;
  io.DisplaySize = ImVec2(width / scale, height / scale);
  io.DisplayFramebufferScale = ImVec2(scale, scale);
  ImGui_ImplMetal_Init(device);

  // The layout settles over some frames. The picker comes late, so the font's texture is updated.
  for (int frame = 0; frame < 5; frame++) @autoreleasepool {
    ImGui_ImplMetal_NewFrame(pass);
    ImGui::NewFrame();
    ImGui::ShowDemoWindow();
    ImGui::SetWindowPos("Dear ImGui Demo", ImVec2(20, 20));
    if (frame >= 2) {
      static float color[4] = {0.9, 0.4, 0.1, 0.6};
      ImGui::SetNextWindowPos(ImVec2(480, 90));
      ImGui::Begin("A picker, over the demo {#%&}", nullptr, ImGuiWindowFlags_AlwaysAutoResize);
      ImGui::ColorPicker4("colour", color, ImGuiColorEditFlags_PickerHueWheel | ImGuiColorEditFlags_AlphaBar);
      ImGui::End();
    }
    ImGui::Render();
    id<MTLCommandBuffer> commands = [queue commandBuffer];
    id<MTLRenderCommandEncoder> encoder = [commands renderCommandEncoderWithDescriptor:pass];
    ImGui_ImplMetal_RenderDrawData(ImGui::GetDrawData(), commands, encoder);
    [encoder endEncoding];
    [commands commit];
    [commands waitUntilCompleted];
    if (commands.error) return 1;
  }

  Picture metal{width, height}, cpu{width, height};
  [pass.colorAttachments[0].texture getBytes:metal.bytes.data() bytesPerRow:4 * width fromRegion:MTLRegionMake2D(0, 0, width, height) mipmapLevel:0];
  draw_on_cpu(cpu, ImGui::GetDrawData());
  metal.save("metal.ppm");
  cpu.save("cpu.ppm");
  ImGui_ImplMetal_Shutdown();

  int drawn = 0, wrong = 0, worst = 0;
  for (int i = 0; i < 4 * width * height; i += 4) {
    int difference = 0;
    for (int c = 0; c < 4; c++) difference = std::max(difference, abs(metal.bytes[i + c] - cpu.bytes[i + c]));
    drawn += cpu.bytes[i + 3] != 0, wrong += difference > TOLERANCE, worst = std::max(worst, difference);
  }
  printf("%d pixels are drawn; %d differ by more than %d, and the worst by %d\n", drawn, wrong, TOLERANCE, worst);
  return wrong == 0 && drawn > width * height / 2 ? 0 : 1;
}
