// Runs a scene's `scene` function over the whole picture.

@vertex
fn vertex(@location(0) corner: vec3f) -> @builtin(position) vec4f {
    return pixel_to_clip(corner.xy * sound.resolution);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let point = (2.0 * pixel.xy - sound.resolution) / sound.resolution.y * vec2f(1.0, -1.0);
    return finish_pixel(scene(point), pixel.xy);
}
