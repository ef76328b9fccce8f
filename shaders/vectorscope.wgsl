// A beam on a phosphor screen. Every moment leaves the same light, so a fast beam is faint and a
// place that it keeps coming back to burns white.
// options: the newest sample's place in the ring, the samples shown, the gain, and 1 for XY.
// more_options.x: the beam's brightness.

const TRACE_RING = 16384.0;
const BEAM_SEGMENTS = 16384.0;
const MAX_SEGMENTS_A_SAMPLE = 4.0;
// The light has faded to e^-FADES by the oldest sample.
const FADES = 3.5;
const HALO_WIDTHS = 3.5;

fn beam_sigma() -> f32 {
    return max(0.62 * drawing.pixels_per_point, 0.6);
}

fn beam_radius() -> f32 {
    return 0.5 * min(drawing.area.z, drawing.area.w);
}

fn segments_a_sample() -> f32 {
    return clamp(floor(BEAM_SEGMENTS / max(drawing.options.y, 1.0)), 1.0, MAX_SEGMENTS_A_SAMPLE);
}

// Left and right, `age` samples before the newest.
fn trace_sample(age: f32) -> vec4f {
    let place = (drawing.options.x - max(age, 0.0) + TRACE_RING) % TRACE_RING;
    let texel = vec2i(i32(place % LIVE_WIDTH), FIRST_TRACE_ROW + i32(place / LIVE_WIDTH));
    return textureLoad(detail_texture, texel, 0);
}

// Sound is smooth between its samples, so the beam follows a spline and not straight lines.
fn beam_point(segment: f32) -> vec2f {
    let age = segment / segments_a_sample();
    let whole = floor(age);
    let pair = drawing.options.z * spline(
        trace_sample(whole - 1.0),
        trace_sample(whole),
        trace_sample(whole + 1.0),
        trace_sample(whole + 2.0),
        age - whole,
    ).xy;
    let side_and_mid = sqrt(0.5) * vec2f(pair.y - pair.x, pair.x + pair.y);
    let place = select(side_and_mid, pair, drawing.options.w > 0.5);
    return drawing.area.xy + 0.5 * drawing.area.zw + beam_radius() * vec2f(place.x, -place.y);
}

@vertex
fn vertex(@location(0) vertex: vec3f) -> Stroke {
    let segments = drawing.options.y * segments_a_sample();
    if vertex.x >= segments {
        return no_stroke();
    }
    let reach = 2.2 * HALO_WIDTHS * beam_sigma();
    var stroke = stroke_between(vertex, beam_point(vertex.x), beam_point(vertex.x + 1.0), reach);
    // There is one line, so this carries the segment's share of all the light.
    let age = vertex.x / segments;
    stroke.line = (exp(-FADES * age) - exp(-FADES)) * FADES / segments;
    return stroke;
}

// A Gaussian spot, summed along its way from 0 to `span`. Segments that meet add up with no seam.
fn swept_spot(along: f32, across: f32, span: f32, sigma: f32) -> f32 {
    // The logistic curve stands in for the Gaussian's integral.
    let ahead = clamp(vec2f(-along, span - along) / sigma, vec2f(-20.0), vec2f(20.0));
    let passed = 1.0 / (1.0 + exp(1.7 * ahead));
    return (passed.x - passed.y) / span * exp(-0.5 * across * across / (sigma * sigma));
}

@fragment
fn fragment(stroke: Stroke) -> @location(0) vec4f {
    let path = stroke.ends.zw - stroke.ends.xy + vec2f(0.01, 0.0);
    let span = max(length(path), 0.01);
    let offset = stroke.position.xy - stroke.ends.xy;
    let along = dot(offset, path) / span;
    let across = (offset.x * path.y - offset.y * path.x) / span;
    let core = swept_spot(along, across, span, beam_sigma());
    let halo = swept_spot(along, across, span, HALO_WIDTHS * beam_sigma());
    let light = (core + 0.045 * drawing.glow * halo)
        * stroke.line * drawing.more_options.x * beam_radius();

    let from_centre = length(stroke.position.xy - drawing.area.xy - 0.5 * drawing.area.zw);
    let hue = pow(palette(0.22 + 0.3 * from_centre / beam_radius()), vec3f(2.2)) + 0.06;
    // The target is in linear light and blends as a screen, so this is the whole sum's saturation.
    return vec4f(1.0 - exp(-hue * light * drawing.opacity * drawing.brightness), 0.0);
}
