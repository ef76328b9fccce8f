// Cut gems between mirrors, flowing out from the middle a step each beat. The beat turns the
// facets, each band lights its own, the hats glint on their edges, and each bar changes colour.
//@control mirrors six|four|eight|twelve
//@control trails 0.75
//@control zoom 1 0..2.5
//@control twist 1 -3..3

fn scene(point: vec2f) -> vec3f {
    let count = array(6.0, 4.0, 8.0, 12.0)[u32(control.mirrors)];
    let radius = length(point);
    let sway = sin(TAU * 0.03 * sound.surge);
    let angle = atan2(point.x, point.y) / TAU + 0.03 * control.twist * sway;
    // The logarithm keeps shapes true, and makes the flow a shift.
    let outward = log(radius + 0.06) * count / TAU - 0.06 * sound.pulse;
    let flowed = 0.5 * outward - 0.05 * control.zoom * sound.surge;
    var place = vec2f(abs(fract(count * angle) - 0.5), 2.0 * abs(fract(flowed) - 0.5));
    let pixel = 2.0 / sound.resolution.y * count / TAU / (radius + 0.06);

    // Each fold is one more mirror. The sides that a point falls on name its facet.
    var facet = 0.0;
    var edge = 1.0;
    var size = 1.0;
    place -= vec2f(0.25, 0.5);
    for (var fold = 0.0; fold < 3.0; fold += 1.0) {
        let swing = sin(TAU * (0.01 * (fold + 2.0) * sound.surge + fold / 3.0));
        place = rotate(place, 0.11 + 0.07 * fold + 0.05 * swing);
        facet = 4.0 * facet + step(0.0, place.x) + 2.0 * step(0.0, place.y) * step(fold, 1.5);
        place = abs(place);
        edge = min(edge, min(place.x, place.y + step(1.5, fold)));
        size *= 0.62;
        place -= size * vec2f(0.3, 0.42);
    }

    let chance = random(vec2f(facet, 1.0));
    let hue = 0.764 * sound.bar_count + 0.7 * step(0.6, random(vec2f(facet, 2.0))) + 0.12 * radius;
    let colour = palette(1.0 - abs(1.0 - 2.0 * fract(0.5 * hue)));
    let energy = scaled_spectrum(0.1 + 0.8 * chance);
    // A quarter of the facets take each beat, and most of the rest stay black.
    let is_struck = step(fract(3.0 * chance + 0.382 * sound.beat_count), 0.25);
    let lamp = step(0.55, chance) * (0.1 + 0.35 * energy * energy) + 0.012
        + is_struck * (0.08 + 1.3 * sound.pulse) + 0.3 * sound.drop;
    let bevel = 0.12 + 1.3 * exp(-22.0 * edge) + 1.2 * saturate(place.y + 0.1);
    let strength = lamp * bevel * smoothstep(0.0, 0.006 + pixel, edge);
    // A dim colour is deepened, since dim yellow is olive.
    var light = pow(colour + 1e-4, vec3f(2.2 + 3.5 * exp(-3.0 * strength))) * strength;
    let wire = saturate(1.0 - edge / (0.0015 + pixel)) + 0.1 * exp(-110.0 * edge);
    light += (colour * colour + 0.1) * wire * (0.5 + 0.9 * sound.hat * chance + 0.5 * sound.snare);
    light *= smoothstep(0.02, 0.3, radius) / (1.0 + 0.25 * radius * radius);
    light += (colour + 0.3) * (0.003 + 0.01 * sound.kick + 0.03 * sound.build)
        / (0.002 + radius * radius) * exp(-6.0 * radius);
    let shown = pow(1.0 - exp(-2.2 * light), vec3f(0.8));

    let fall = mix(50.0, 5.0, control.trails);
    let trail = previous(point * exp(-0.25 * control.zoom * sound.step)).rgb
        * exp(-fall * sound.step);
    // The brighter is taken whole, since a mix of two colours is mud.
    return select(shown, trail, dot(trail - shown, vec3f(1.0)) > 0.0);
}
