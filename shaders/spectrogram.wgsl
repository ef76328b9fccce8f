// options: the newest column's place in the ring, the top level and the range in dB, and the rows
// in a column.
// more_options: the colour map's row, 1 for a waterfall, the corners' radius, and 1 to sweep.

const RING = 1024.0;
const SHOWN_COLUMNS = 800.0;

fn level_at(frequency: f32, age: f32) -> f32 {
    let rows = drawing.options.w;
    let row = clamp((drawing.zoom.x + frequency * drawing.zoom.y) * rows, 0.5, rows - 0.5);
    let place = vec2f(row / RING, (drawing.options.x - age * SHOWN_COLUMNS + 0.5) / RING);
    return textureSampleLevel(columns_texture, smooth_sampler, place, 0.0).r;
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let size = drawing.area.zw;
    let unit = (pixel.xy - drawing.area.xy) / size;
    let waterfall = drawing.more_options.y > 0.5;
    var place = select(1.0 - unit.yx, unit, waterfall);
    var fade = 1.0;
    if drawing.more_options.w > 0.5 {
        // Scrolling drum hits flicker. In a sweep the past stands still, and the present writes
        // over it.
        let age = fract(drawing.options.x / RING - select(unit.x, unit.y, waterfall));
        place.y = age * RING / SHOWN_COLUMNS;
        fade = 1.0 - smoothstep(0.55, 0.98, age);
    }
    let pixel_size = 1.0 / select(size.yx, size, waterfall);
    // Where a pixel covers several rows or columns, the loudest shows, so that thin lines do not
    // shimmer.
    let reach = 0.3 * pixel_size;
    let level = max(
        max(
            level_at(place.x - reach.x, place.y - reach.y),
            level_at(place.x + reach.x, place.y + reach.y),
        ),
        level_at(place.x, place.y),
    );
    // Levels are stored as dB over the floor, so that an empty texture is silence.
    let height = saturate(1.0 + (level - 120.0 - drawing.options.y) / drawing.options.z);
    let colour = textureSampleLevel(
        colour_maps_texture,
        smooth_sampler,
        vec2f((0.5 + 255.0 * height) / 256.0, drawing.more_options.x),
        0.0,
    ).rgb;
    let edge = rounded_box(
        pixel.xy - drawing.area.xy - 0.5 * size,
        0.5 * size,
        drawing.more_options.z * drawing.pixels_per_point,
    );
    return finish_pixel(mix(BACKGROUND, colour, fade * coverage(edge)), pixel.xy);
}
