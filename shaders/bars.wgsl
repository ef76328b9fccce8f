@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let unit = drawing.pixels_per_point;
    var size = drawing.area.zw;
    var point = vec2f(pixel.x - drawing.area.x, drawing.area.y + size.y - pixel.y);
    let pitch = size.x / drawing.bands;
    // Whole pixels keep thin bars crisp and equally wide.
    let width = max(1.0, round(0.7 * pitch));
    let index = clamp(floor(point.x / pitch), 0.0, drawing.bands - 1.0);
    let centre = round((index + 0.5) * pitch - 0.5 * width) + 0.5 * width;
    let sides = sides_at(index);
    var heights = max(sides.xy, sides.zw);
    if drawing.sides == MIRRORED {
        // The first side stands on the middle line, and the second hangs from it.
        let middle = round(0.5 * size.y);
        heights = select(sides.zw, sides.xy, point.y > middle);
        point.y = abs(point.y - middle) - round(unit);
        size.y = middle - round(unit);
    }
    let foot = 3.0 * unit;
    let room = size.y - foot - 4.0 * unit;
    let band = foot + heights * room;
    let x = point.x / size.x;
    var hue = palette((index + 0.5) / drawing.bands);
    var glow = palette(x);
    if drawing.sides == OVERLAID {
        let shorter = foot + min(sides.x, sides.z) * room;
        hue = mix(side_colour(sides.z > sides.x), SHARED_COLOUR, coverage(point.y - shorter));
        glow = SHARED_COLOUR;
    }

    let energy = blurred_spectrum(x, 0.04);
    let over = max(point.y / size.y - 0.8 * energy, 0.0) / 0.17;
    let inside = 1.0
        - smoothstep(-40.0 * unit, 22.0 * unit, rounded_box(point - 0.5 * size, 0.5 * size, 0.0));
    var colour = BACKGROUND + glow * 0.19 * drawing.glow * exp(-over * over) * inside * energy;

    let bar = rounded_box(
        point - vec2f(centre, 0.5 * band.x),
        0.5 * vec2f(width, band.x),
        min(0.3 * width, 0.5 * foot),
    );
    colour = mix(colour, hue * mix(0.35, 1.0, saturate(point.y / band.x)), coverage(bar));
    let marker = rounded_box(
        point - vec2f(centre, round(band.y + 3.0 * unit)),
        vec2f(0.5 * width, unit),
        0.4 * unit,
    );
    let marker_shown = drawing.peaks * mix(0.25, 0.85, saturate((band.y - foot) / (12.0 * unit)));
    colour = mix(colour, mix(hue, vec3f(0.93, 0.95, 0.97), 0.7), coverage(marker) * marker_shown);
    return finish_pixel(colour, pixel.xy);
}
