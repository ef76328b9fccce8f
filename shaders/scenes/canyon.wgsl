// A flight along a river, found by marching rays. The beat lights the river and the sun, the mids
// the contours, the treble the stars, and a wave of light runs off down the valley with each bar.
//@control height 1 0.4..1.8
//@control fog 0.5
//@control contours on
//@pass land 0.6

const FAR = 26.0;

fn river_x(z: f32) -> f32 {
    return 1.1 * sin(TAU * z / 20.0) + 0.5 * sin(TAU * z / 12.0);
}

fn ground(place: vec2f) -> f32 {
    let bank = smoothstep(0.25, 3.2, abs(place.x - river_x(place.y)));
    let ridge = 1.0 - abs(2.0 * noise(0.5 * place) - 1.0);
    return control.height * bank * (0.35 + 1.9 * ridge * ridge) - 0.02;
}

fn sky(ray: vec3f) -> vec3f {
    let from_sun = length(ray - normalize(vec3f(0.0, 0.16, 1.0)));
    let dusk = mix(0.5 * palette(0.85), 0.06 * palette(0.0), smoothstep(-0.05, 0.42, ray.y));
    return dusk * dusk * 2.2 + 0.03 * palette(0.0)
        + palette(0.78) * (0.45 + 0.7 * sound.pulse) * exp(-6.0 * from_sun)
        + mix(palette(0.78), vec3f(1.0), 0.6) * 2.0 * smoothstep(0.058, 0.052, from_sun);
}

fn camera_ray(point: vec2f) -> vec3f {
    let z = 0.6 * sound.surge;
    let lean = river_x(z + 3.0) - river_x(z);
    return normalize(vec3f(rotate(point, -0.012 * lean) + vec2f(0.25 * lean, -0.18), 1.5));
}

// The colour, and how much of the sky shows.
fn land(point: vec2f) -> vec4f {
    let z = 0.6 * sound.surge;
    let eye = vec3f(river_x(z), 1.15, z);
    let ray = camera_ray(point);
    var distance = 0.6;
    var stride = 0.0;
    var last_gap = 0.0;
    var nearest = 1.0;
    var nearest_at = FAR;
    for (var march = 0; march < 44 && distance < FAR; march++) {
        let at = eye + ray * distance;
        let gap = at.y - max(ground(at.xz), 0.0);
        if gap / distance < nearest {
            nearest = gap / distance;
            // A step that ends under the ground is taken back to where it went in.
            nearest_at = distance + stride * min(gap, 0.0) / max(last_gap - gap, 1e-5);
        }
        if gap < 0.0 || (at.y > 2.3 * control.height && ray.y > 0.0) {
            break;
        }
        stride = 0.55 * gap + 0.014 * distance;
        distance += stride;
        last_gap = gap;
    }
    let at = eye + ray * nearest_at;
    let level = ground(at.xz);
    let slope = vec2f(ground(at.xz + vec2f(0.04, 0.0)), ground(at.xz + vec2f(0.0, 0.04))) - level;
    let normal = normalize(vec3f(-slope.x, 0.04, -slope.y));
    let rough = 0.75 + 0.5 * noise(7.0 * at.xz);
    var colour = palette(0.0) * 0.03 * normal.y * rough
        + palette(0.85) * 0.3 * pow(saturate(dot(normal, vec3f(0.0, 0.3, 0.95))), 4.0) * rough;
    let share = level / (2.2 * control.height);
    let from_line = abs(fract(14.0 * share) - 0.5)
        / (0.004 + 0.5 * nearest_at * length(slope) + 0.004 * nearest_at);
    let energy = spectrum(0.35 + 0.4 * floor(14.0 * share) / 14.0);
    let wave = step(1.0, sound.bpm) * exp(-1.2 * abs(nearest_at - 1.5 - 16.0 * sound.bar_phase));
    colour += palette(0.2 + 0.6 * share) * exp(-from_line * from_line) * control.contours
        * (0.1 + 1.2 * energy * energy + 2.0 * wave + 1.5 * sound.pulse) * exp(-0.16 * nearest_at)
        + palette(0.3) * 0.16 * wave;
    let ripple = noise(vec2f(9.0, 30.0) * at.xz) * noise(vec2f(4.0, 50.0) * at.xz);
    let water = 0.35 * sky(vec3f(ray.x + 0.08 * (ripple - 0.25), -ray.y, ray.z))
        + palette(0.22) * (0.15 + 0.8 * sound.pulse)
        * (0.15 + 2.0 * ripple * ripple);
    colour = mix(water, colour, smoothstep(-0.005, 0.02, level));
    let haze = 1.0 - exp(-pow(nearest_at * mix(0.04, 0.14, control.fog), 2.0));
    let horizon = sky(normalize(vec3f(ray.x, 0.0, ray.z)));
    colour = mix(colour, 0.8 * horizon, haze);
    let cover = smoothstep(0.0025, 0.0, nearest) * smoothstep(FAR, 0.8 * FAR, nearest_at);
    return vec4f(colour * cover, 1.0 - cover);
}

fn scene(point: vec2f) -> vec3f {
    let seen = read_land(point);
    let ray = camera_ray(point);
    let grid = 70.0 * ray.xy / ray.z;
    let star = exp(-90.0 * dot(fract(grid) - 0.5, fract(grid) - 0.5)) * step(0.96, random(grid));
    let stars = star * saturate(4.0 * ray.y - 0.3)
        * (0.3 + 2.5 * sound.level.z * random(grid + 3.0));
    return pow(1.0 - exp(-1.7 * (seen.rgb + seen.a * (sky(ray) + stars))), vec3f(0.8));
}
