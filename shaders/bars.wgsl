@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let size = drawing.area.zw;
    let point = vec2f(pixel.x - drawing.area.x, drawing.area.y + size.y - pixel.y);
    let unit = drawing.pixels_per_point;
    let pitch = size.x / drawing.bands;
    // Whole pixels keep thin bars crisp and equally wide.
    let width = max(1.0, round(0.7 * pitch));
    let index = clamp(floor(point.x / pitch), 0.0, drawing.bands - 1.0);
    let centre = round((index + 0.5) * pitch - 0.5 * width) + 0.5 * width;
    let foot = 3.0 * unit;
    let band = foot + band_at(index) * (size.y - foot - 4.0 * unit);
    let hue = palette((index + 0.5) / drawing.bands);

    let x = point.x / size.x;
    let over = max(point.y - blurred_spectrum(x, 10.0 * unit / size.x) * size.y, 0.0);
    let outside = length(vec2f(max(abs(point.x - 0.5 * size.x) - 0.5 * size.x, 0.0), over + 2.0 * max(-point.y, 0.0)));
    let halo = saturate(1.0 - outside / (22.0 * unit));
    let energy = blurred_spectrum(x, 24.0 * unit / size.x);
    var colour = BACKGROUND + palette(x) * 0.2 * drawing.glow * halo * halo * energy * saturate(0.25 + point.y / size.y);

    let bar = rounded_box(point - vec2f(centre, 0.5 * band.x), 0.5 * vec2f(width, band.x), min(0.3 * width, 0.5 * foot));
    colour = mix(colour, hue * mix(0.35, 1.0, saturate(point.y / band.x)), coverage(bar));
    let marker = rounded_box(point - vec2f(centre, round(band.y + 3.0 * unit)), vec2f(0.5 * width, unit), 0.4 * unit);
    let marker_shown = drawing.peaks * mix(0.25, 0.85, saturate((band.y - foot) / (12.0 * unit)));
    colour = mix(colour, mix(hue, vec3f(0.93, 0.95, 0.97), 0.7), coverage(marker) * marker_shown);
    return finish_pixel(colour, pixel.xy);
}
