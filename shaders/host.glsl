#version 450
// What an ISF or Shadertoy shader is given. Pictures have their bottom row first, so gl_FragCoord
// counts from the bottom left as it does in OpenGL.

layout(set = 0, binding = 0) uniform TonescopeHost {
    // The target's width and height, the time and the step.
    vec4 size;
    vec4 date;
    // The pass, the frame, and 1 if there is noise among the images.
    vec4 counts;
    vec4 controls[128];
} tonescope_host;
layout(set = 0, binding = 1) uniform sampler tonescope_sampler;
layout(location = 0) in vec2 tonescope_place;
layout(location = 0) out vec4 tonescope_output;

vec4 tonescope_colour = vec4(0.0);
vec4 tonescope_data[1] = vec4[1](vec4(0.0));
vec4 tonescope_position = vec4(0.0, 0.0, 0.0, 1.0);

ivec2 tonescope_size(texture2D image, int level) {
    return textureSize(sampler2D(image, tonescope_sampler), 0);
}

vec4 tonescope_texel(texture2D image, ivec2 texel, int level) {
    ivec2 inside = clamp(texel, ivec2(0), tonescope_size(image, 0) - 1);
    return texelFetch(sampler2D(image, tonescope_sampler), inside, 0);
}

vec2 IMG_SIZE(texture2D image) {
    return vec2(tonescope_size(image, 0));
}

vec4 IMG_NORM_PIXEL(texture2D image, vec2 place) {
    return textureLod(sampler2D(image, tonescope_sampler), place, 0.0);
}

vec4 IMG_PIXEL(texture2D image, vec2 pixel) {
    return IMG_NORM_PIXEL(image, pixel / IMG_SIZE(image));
}

vec4 IMG_THIS_NORM_PIXEL(texture2D image) {
    return IMG_NORM_PIXEL(image, tonescope_place);
}

vec4 IMG_THIS_PIXEL(texture2D image) {
    return IMG_THIS_NORM_PIXEL(image);
}

// Shadertoy repeats its noise, which is 256 texels square, and nothing else.
vec4 tonescope_texture(texture2D image, vec2 place) {
    bool repeats = tonescope_host.counts.z > 0.5 && IMG_SIZE(image).y == 256.0;
    return IMG_NORM_PIXEL(image, repeats ? fract(place) : place);
}

vec4 tonescope_texture(texture2D image, vec2 place, float level) {
    return tonescope_texture(image, place);
}

mat2 tonescope_mat2(vec4 parts) {
    return mat2(parts.xy, parts.zw);
}

mat2 tonescope_mat2(float diagonal) {
    return mat2(diagonal);
}

mat2 tonescope_mat2(mat3 larger) {
    return mat2(larger[0].xy, larger[1].xy);
}

// NaN and infinity would stay in a feedback buffer for ever. They are found by their bits, since a
// compiler may assume that neither exists.
vec4 tonescope_finite(vec4 value) {
    bvec4 is_broken = equal(floatBitsToUint(value) & uvec4(0x7f800000u), uvec4(0x7f800000u));
    return mix(value, vec4(0.0), is_broken);
}
