// The oscilloscope. Line 1 is the second side's.

fn wave_sample(segment: f32, line: f32) -> f32 {
    let column = i32(clamp(segment, 0.0, SEGMENTS));
    if drawing.sides == MIXED {
        return textureLoad(live_texture, vec2i(column, 0), 0).a;
    }
    let sides = textureLoad(detail_texture, vec2i(column, SIDE_WAVES_ROW), 0);
    return select(sides.r, sides.g, line > 0.5);
}

fn wave_point(segment: f32, line: f32) -> vec2f {
    var y = 0.5 - 0.48 * wave_sample(segment, line);
    if drawing.sides == MIRRORED {
        y = 0.5 * (y + line);
    }
    return drawing.area.xy + drawing.area.zw * vec2f(segment / SEGMENTS, y);
}

fn glow_reach() -> f32 {
    return 12.0 * drawing.pixels_per_point;
}

@vertex
fn vertex(@location(0) vertex: vec3f) -> Stroke {
    let line = stroke_line(vertex);
    if line > 0.5 && drawing.sides == MIXED {
        return no_stroke();
    }
    let start = wave_point(vertex.x, line);
    return stroke_between(vertex, start, wave_point(vertex.x + 1.0, line), glow_reach());
}

@fragment
fn fragment(stroke: Stroke) -> @location(0) vec4f {
    let unit = drawing.pixels_per_point;
    // A fast beam is a faint one, as on a real tube. That also keeps bursts of noise from flashing.
    let x = (stroke.ends.x - drawing.area.x) / drawing.area.z;
    let first = round(x * SEGMENTS) - 6.0;
    var speed = 0.0;
    var before = wave_sample(first, stroke.line);
    for (var offset = 1.0; offset <= 12.0; offset += 1.0) {
        let sample = wave_sample(first + offset, stroke.line);
        speed += abs(sample - before) / 12.0;
        before = sample;
    }
    let light = stroke_light(stroke, 1.1 * unit, glow_reach())
        * mix(0.36, 1.0, 1.0 / (1.0 + 60.0 * speed * speed));
    let hue = select(
        side_colour(stroke.line > 0.5),
        palette(0.1 + 0.45 * x),
        drawing.sides == MIXED,
    );
    return finish_pixel(
        mix(BACKGROUND, mix(hue, vec3f(1.0), 0.3 * light), light),
        stroke.position.xy,
    );
}
