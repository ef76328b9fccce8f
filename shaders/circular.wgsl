// The spectrum runs up both sides of a ring, bass at the bottom. Mirrored, each side has its own.

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let unit = drawing.pixels_per_point;
    let outer = 0.5 * min(drawing.area.z, drawing.area.w);
    let offset = pixel.xy - drawing.area.xy - 0.5 * drawing.area.zw;
    let radius = length(offset);
    let ring = outer * (0.4 + 0.07 * sound.level.x * sound.level.x);
    let x = atan2(abs(offset.x), offset.y) / (0.5 * TAU);

    // No more bars than there is room for; each shows the tallest of the bands that it covers.
    let count = clamp(floor(0.5 * TAU * 0.4 * outer / (4.2 * unit)), 8.0, drawing.bands);
    let index = min(floor(x * count), count - 1.0);
    let first = floor(index * drawing.bands / count);
    var sides = sides_at(first);
    for (var next = first + 1.0; next < floor((index + 1.0) * drawing.bands / count); next += 1.0) {
        sides = max(sides, sides_at(next));
    }
    var band = max(sides.xy, sides.zw);
    if drawing.sides == MIRRORED {
        band = select(sides.xy, sides.zw, offset.x > 0.0);
    }
    let angle = (x - (index + 0.5) / count) * 0.5 * TAU;
    let base = ring + 6.0 * unit;
    let point = vec2f(radius * sin(angle), radius * cos(angle) - base);
    let room = outer - base + 4.0 * unit;
    let tip = band * room;
    let along = clamp(point.y, 0.0, tip.x);
    let half_width = 0.17 * TAU * (base + along) / count * mix(0.9, 1.0, along / room);
    var hue = palette((index + 0.5) / count);
    var glow = palette(x);
    if drawing.sides == OVERLAID {
        let shorter = min(sides.x, sides.z) * room + half_width;
        hue = mix(side_colour(sides.z > sides.x), SHARED_COLOUR, coverage(point.y - shorter));
        glow = SHARED_COLOUR;
    }

    let energy = blurred_spectrum(x, 0.03);
    let halo = saturate(1.0 - max(radius - base - energy * room, 0.0) / (22.0 * unit));
    let inner = saturate(radius / ring);
    let light = select(
        halo * halo * energy,
        pow(inner, 6.0) * (0.25 + sound.level.x),
        radius < ring,
    );
    var colour = BACKGROUND + glow * 0.2 * drawing.glow * light;
    colour = mix(colour, glow, 0.9 * coverage(abs(radius - ring) - 0.8 * unit));
    let bar = length(point - vec2f(0.0, along)) - half_width;
    colour = mix(colour, hue * mix(0.4, 1.0, saturate(point.y / max(tip.x, 1.0))), coverage(bar));
    let marker = length(point - vec2f(0.0, tip.y + 6.0 * unit)) - 1.1 * unit;
    colour = mix(
        colour,
        mix(hue, vec3f(1.0), 0.7),
        0.8 * coverage(marker) * drawing.peaks * saturate(tip.y / (10.0 * unit)),
    );
    return finish_pixel(colour, pixel.xy);
}
