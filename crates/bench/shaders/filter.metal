// A filter that changes a picture in place, and treats red and blue differently.
#include <metal_stdlib>
using namespace metal;

kernel void turn(texture2d<float, access::read_write> picture, uint2 id [[thread_position_in_grid]]) {
    picture.write(1 - picture.read(id).gbra, id);
}
