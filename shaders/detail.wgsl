// For built-in views alone: stereo and measurements. src/picture/textures.rs lays out the rows.

@group(2) @binding(7) var detail_texture: texture_2d<f32>;

const SIDE_BANDS_ROW = 0;
const SIDE_WAVES_ROW = 1;
const MEASURED_BANDS_ROW = 2;
const FIRST_TRACE_ROW = 3;

// The values of drawing.sides.
const MIXED = 0.0;
const MIRRORED = 1.0;
const OVERLAID = 2.0;

// One band's height and peak for the first side, then for the second.
fn sides_in(row: i32, index: f32) -> vec4f {
    return textureLoad(detail_texture, vec2i(i32(clamp(index, 0.0, drawing.bands - 1.0)), row), 0);
}

// The same for the spectrum as it is shown. A mixed one is both sides.
fn sides_at(index: f32) -> vec4f {
    if drawing.sides == MIXED {
        return band_at(index).xyxy;
    }
    return sides_in(SIDE_BANDS_ROW, index);
}

// As in src/widgets/theme.rs.
fn side_colour(second: bool) -> vec3f {
    return select(vec3f(0.133, 0.827, 0.933), vec3f(1.0, 0.373, 0.659), second);
}

// Where overlaid sides lie on one another.
const SHARED_COLOUR = vec3f(0.50, 0.52, 0.90);
