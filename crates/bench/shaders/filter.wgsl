// A filter that changes a picture in place, and treats red and blue differently.

@group(0) @binding(0) var picture: texture_storage_2d<rgba8unorm, read_write>;

@compute @workgroup_size(8, 8)
fn turn(@builtin(global_invocation_id) id: vec3u) {
    textureStore(picture, id.xy, 1 - textureLoad(picture, id.xy).gbra);
}
