// Each side has three lines: the fill under its curve, its peak trace and its outline.
// options.x is 1 while the curve is a measured one.

const FILL = 0.0;
const PEAKS = 1.0;
const LINES_A_SIDE = 3.0;

fn curve_band(index: f32) -> vec4f {
    if drawing.options.x > 0.5 {
        return sides_in(MEASURED_BANDS_ROW, index);
    }
    return sides_at(index);
}

// The picture's y at a height of 0 and at a height of 1.
fn foot_and_top(line: f32) -> vec2f {
    var ends = vec2f(1.0, 0.0);
    if drawing.sides == MIRRORED {
        ends = vec2f(0.5, select(0.0, 1.0, line >= LINES_A_SIDE));
    }
    return drawing.area.y + drawing.area.w * ends;
}

fn curve_point(segment: f32, line: f32) -> vec2f {
    let x = segment / SEGMENTS;
    let position = (drawing.zoom.x + x * drawing.zoom.y) * drawing.bands - 0.5;
    let index = floor(position);
    let sides = saturate(
        spline(
            curve_band(index - 1.0),
            curve_band(index),
            curve_band(index + 1.0),
            curve_band(index + 2.0),
            position - index,
        ),
    );
    let band = select(sides.xy, sides.zw, line >= LINES_A_SIDE);
    let height = select(band.x, band.y, line % LINES_A_SIDE == PEAKS);
    // A line that leaves a zoomed picture runs on just outside it, where it is cut off.
    let zoomed = clamp((height - drawing.zoom.z) / drawing.zoom.w, -0.1, 1.1);
    let ends = foot_and_top(line);
    return vec2f(drawing.area.x + drawing.area.z * x, mix(ends.x, ends.y, zoomed));
}

fn glow_reach() -> f32 {
    return 10.0 * drawing.pixels_per_point;
}

@vertex
fn vertex(@location(0) vertex: vec3f) -> Stroke {
    let line = stroke_line(vertex);
    if line >= LINES_A_SIDE && drawing.sides == MIXED {
        return no_stroke();
    }
    let part = line % LINES_A_SIDE;
    let start = curve_point(vertex.x, line);
    let end = curve_point(vertex.x + 1.0, line);
    var stroke = stroke_between(
        vertex,
        start,
        end,
        select(glow_reach(), 2.0 * drawing.pixels_per_point, part == PEAKS),
    );
    if part == FILL {
        let top = mix(start, end, vertex.y);
        stroke.position = pixel_to_clip(
            vec2f(top.x, mix(top.y, foot_and_top(line).x, vertex.z % 2.0)),
        );
    }
    return stroke;
}

@fragment
fn fragment(stroke: Stroke) -> @location(0) vec4f {
    let unit = drawing.pixels_per_point;
    let ends = foot_and_top(stroke.line);
    let height = (stroke.position.y - ends.x) / (ends.y - ends.x);
    var hue = palette(
        drawing.zoom.x + drawing.zoom.y * (stroke.position.x - drawing.area.x) / drawing.area.z,
    );
    if drawing.sides == OVERLAID {
        hue = side_colour(stroke.line >= LINES_A_SIDE);
    }
    // A measured curve is dimmer, so that the lines over it stand out.
    let strength = 1.0 - 0.45 * drawing.options.x;
    let part = stroke.line % LINES_A_SIDE;
    var colour = BACKGROUND + hue * strength * (0.03 + 0.52 * pow(saturate(height), 1.1));
    if part == PEAKS {
        let light = saturate(0.5 * unit + 0.5 - stroke_distance(stroke));
        colour = mix(BACKGROUND, mix(hue, vec3f(1.0), 0.5), 0.36 * light * drawing.peaks);
    } else if part != FILL {
        let light = stroke_light(stroke, 1.1 * unit * strength, glow_reach());
        colour = mix(BACKGROUND, mix(hue, vec3f(1.0), 0.22 * light), light * sqrt(strength));
    }
    let outside = (abs(height - 0.5) - 0.5) * abs(ends.y - ends.x) - 2.0 * unit;
    return finish_pixel(mix(BACKGROUND, colour, saturate(0.5 - outside)), stroke.position.xy);
}
