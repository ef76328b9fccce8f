// For views that are one rectangle, a little larger than their area to leave room for glow.

@vertex
fn vertex(@location(0) corner: vec3f) -> @builtin(position) vec4f {
    let margin = 24.0 * drawing.pixels_per_point;
    return pixel_to_clip(drawing.area.xy - margin + corner.xy * (drawing.area.zw + 2.0 * margin));
}

// How much of a pixel a shape covers, from the distance to its edge.
fn coverage(distance: f32) -> f32 {
    return saturate(0.5 - distance);
}

fn rounded_box(point: vec2f, half_size: vec2f, radius: f32) -> f32 {
    let corner = abs(point) - half_size + radius;
    return length(max(corner, vec2f(0.0))) + min(max(corner.x, corner.y), 0.0) - radius;
}

// The spectrum blurred over about `reach` either side, for glow.
fn blurred_spectrum(x: f32, reach: f32) -> f32 {
    var sum = 0.0;
    for (var tap = -4.0; tap <= 4.0; tap += 1.0) {
        sum += (5.0 - abs(tap)) * spectrum(x + tap * reach / 4.0);
    }
    return sum / 25.0;
}
