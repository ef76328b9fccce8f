// What an ISF or Shadertoy shader is given, and the built-in functions of GLSL ES 3.00 that WGSL has
// nothing like. A shader's own function takes the place of one of these.

// host.wgsl defines these.
vec4 tonescope_host_size();
vec4 tonescope_host_date();
vec4 tonescope_host_counts();
vec4 tonescope_host_control(int index);
vec4 tonescope_host_music(int index);
vec2 tonescope_host_position();
vec2 tonescope_host_place();
ivec2 tonescope_host_image_size(sampler2D image);
vec4 tonescope_host_texel(sampler2D image, ivec2 texel);
vec4 tonescope_host_sample(sampler2D image, vec2 place);

#define __FILE__ 0
#define GL_FRAGMENT_PRECISION_HIGH 1
#define tonescope_control tonescope_host_control

vec4 tonescope_size = tonescope_host_size();
vec4 tonescope_date = tonescope_host_date();
vec4 tonescope_counts = tonescope_host_counts();
vec2 tonescope_place = tonescope_host_place();

vec4 gl_FragCoord = vec4(tonescope_host_position(), 0.5, 1.0);
vec4 gl_FragColor;
vec4 gl_FragData[1];
float gl_FragDepth;
vec4 gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
const bool gl_FrontFacing = true;
const vec2 gl_PointCoord = vec2(0.0);

vec4 tonescope_opaque(vec4 colour) { return vec4(colour.rgb, 1.0); }

// ISF's images.

vec2 IMG_SIZE(sampler2D image) { return vec2(tonescope_host_image_size(image)); }
vec4 IMG_NORM_PIXEL(sampler2D image, vec2 place) { return tonescope_host_sample(image, place); }
vec4 IMG_PIXEL(sampler2D image, vec2 pixel) { return IMG_NORM_PIXEL(image, pixel / IMG_SIZE(image)); }
vec4 IMG_THIS_NORM_PIXEL(sampler2D image) { return IMG_NORM_PIXEL(image, tonescope_place); }
vec4 IMG_THIS_PIXEL(sampler2D image) { return IMG_THIS_NORM_PIXEL(image); }
vec4 texture2DRect(sampler2D image, vec2 pixel) { return IMG_PIXEL(image, pixel); }

// Texture lookups. No image has mipmaps, so a bias, a level or a gradient changes nothing.

ivec2 textureSize(sampler2D image, int level) { return max(tonescope_host_image_size(image) >> level, 1); }

vec4 texelFetch(sampler2D image, ivec2 texel, int level) {
    ivec2 inside = clamp(texel, ivec2(0), tonescope_host_image_size(image) - 1);
    return inside == texel ? tonescope_host_texel(image, inside) : vec4(0.0);
}

vec4 texelFetchOffset(sampler2D image, ivec2 texel, int level, ivec2 offset) {
    return texelFetch(image, texel + offset, level);
}

// Shadertoy repeats its noise, which is 256 texels square, and nothing else. The one sampler clamps,
// so where the last texel meets the first they are blended here.
vec4 texture(sampler2D image, vec2 place) {
    if (tonescope_counts.z < 0.5 || IMG_SIZE(image).y != 256.0) return IMG_NORM_PIXEL(image, place);
    vec2 texel = fract(place - 0.5 / 256.0) * 256.0;
    if (max(texel.x, texel.y) <= 255.0) return IMG_NORM_PIXEL(image, (texel + 0.5) / 256.0);
    ivec2 low = ivec2(texel) & 255;
    ivec2 high = (low + 1) & 255;
    vec2 share = fract(texel);
    return mix(
        mix(tonescope_host_texel(image, low), tonescope_host_texel(image, ivec2(high.x, low.y)), share.x),
        mix(tonescope_host_texel(image, ivec2(low.x, high.y)), tonescope_host_texel(image, high), share.x),
        share.y);
}

vec4 textureOffset(sampler2D image, vec2 place, ivec2 offset) {
    return texture(image, place + vec2(offset) / IMG_SIZE(image));
}

vec4 textureProj(sampler2D image, vec3 place) { return texture(image, place.xy / place.z); }
vec4 textureProj(sampler2D image, vec4 place) { return texture(image, place.xy / place.w); }

vec4 textureProjOffset(sampler2D image, vec3 place, ivec2 offset) {
    return textureOffset(image, place.xy / place.z, offset);
}

vec4 textureProjOffset(sampler2D image, vec4 place, ivec2 offset) {
    return textureOffset(image, place.xy / place.w, offset);
}

#define VARIANTS(plain, shifted, old, Place) \
    vec4 plain(sampler2D image, Place place, float bias) { return plain(image, place); } \
    vec4 plain##Lod(sampler2D image, Place place, float level) { return plain(image, place); } \
    vec4 plain##Grad(sampler2D image, Place place, vec2 x, vec2 y) { return plain(image, place); } \
    vec4 shifted(sampler2D image, Place place, ivec2 by, float bias) { return shifted(image, place, by); } \
    vec4 plain##LodOffset(sampler2D image, Place place, float level, ivec2 by) { return shifted(image, place, by); } \
    vec4 plain##GradOffset(sampler2D image, Place place, vec2 x, vec2 y, ivec2 by) { return shifted(image, place, by); } \
    vec4 old(sampler2D image, Place place) { return plain(image, place); } \
    vec4 old(sampler2D image, Place place, float bias) { return plain(image, place); } \
    vec4 old##Lod(sampler2D image, Place place, float level) { return plain(image, place); }
VARIANTS(texture, textureOffset, texture2D, vec2)
VARIANTS(textureProj, textureProjOffset, texture2DProj, vec3)
VARIANTS(textureProj, textureProjOffset, texture2DProj, vec4)
#undef VARIANTS

// Geometry in one dimension.

float length(float x) { return abs(x); }
float distance(float a, float b) { return abs(a - b); }
float dot(float a, float b) { return a * b; }
float normalize(float x) { return x / abs(x); }
float faceforward(float normal, float ray, float reference) { return reference * ray < 0.0 ? normal : -normal; }
float reflect(float ray, float normal) { return ray - 2.0 * normal * ray * normal; }

#define FOR_EACH_SIZE(Vector) \
    Vector modf(Vector x, out Vector whole) { whole = trunc(x); return x - whole; } \
    Vector refract(Vector ray, Vector normal, float ratio) { \
        float along = dot(normal, ray); \
        float squared = 1.0 - ratio * ratio * (1.0 - along * along); \
        return squared < 0.0 ? Vector(0.0) : ratio * ray - (ratio * along + sqrt(squared)) * normal; \
    }
FOR_EACH_SIZE(float)
FOR_EACH_SIZE(vec2)
FOR_EACH_SIZE(vec3)
FOR_EACH_SIZE(vec4)
#undef FOR_EACH_SIZE

// Inverses, as the adjugate over the determinant.

mat2 inverse(mat2 m) { return mat2(m[1].y, -m[0].y, -m[1].x, m[0].x) / determinant(m); }

mat3 inverse(mat3 m) {
    return transpose(mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]))) / determinant(m);
}

// What is at right angles to three vectors, and as long as the volume that they span.
vec4 tonescope_cross(vec4 a, vec4 b, vec4 c) {
    return vec4(
        dot(a.yzw, cross(b.yzw, c.yzw)), -dot(a.xzw, cross(b.xzw, c.xzw)),
        dot(a.xyw, cross(b.xyw, c.xyw)), -dot(a.xyz, cross(b.xyz, c.xyz)));
}

mat4 inverse(mat4 m) {
    mat4 cofactors = mat4(
        tonescope_cross(m[1], m[2], m[3]), -tonescope_cross(m[0], m[2], m[3]),
        tonescope_cross(m[0], m[1], m[3]), -tonescope_cross(m[0], m[1], m[2]));
    return transpose(cofactors) / dot(m[0], cofactors[0]);
}

// Half floats. Not every GPU has WGSL's own functions for them.

uint tonescope_to_half(float x) {
    uint sign_bit = floatBitsToUint(x) >> 16 & 0x8000u;
    uint bits = floatBitsToUint(x) & 0x7fffffffu;
    if (bits > 0x7f800000u) return 0x7e00u;
    if (bits < 0x38800000u) return sign_bit | uint(roundEven(abs(x) * 16777216.0));
    return sign_bit | min(bits - 0x38000000u + 0xfffu + (bits >> 13 & 1u) >> 13, 0x7c00u);
}

float tonescope_from_half(uint both) {
    uint bits = both & 0x7fffu;
    uint wide = bits >= 0x7c00u ? bits << 13 | 0x7f800000u : (bits << 13) + 0x38000000u;
    if (bits < 0x400u) wide = floatBitsToUint(float(bits) / 16777216.0);
    return uintBitsToFloat(wide | (both & 0x8000u) << 16);
}

uint packHalf2x16(vec2 x) { return tonescope_to_half(x.x) | tonescope_to_half(x.y) << 16; }
vec2 unpackHalf2x16(uint both) { return vec2(tonescope_from_half(both), tonescope_from_half(both >> 16)); }
