// The language and the built-in functions of GLSL ES 3.00, as checks that all hold in a browser's own
// WebGL2. It is green if they do. Otherwise the first line that fails is 256 * red + blue.

int failed_line = 0;

void check(bool holds, int line) {
    if (!holds && failed_line == 0) failed_line = line;
}

#define CHECK(holds) check(holds, __LINE__)
#define NEAR(a, b) check(length((a) - (b)) < 0.002, __LINE__)
#define SAME(a, b) check((a) == (b), __LINE__)

// These are 0 and 1, and no compiler knows that.
#define ZERO min(iTime, 0.0)
#define ONE (1.0 + ZERO)
#define UNIT int(ONE)

#define TWICE(x) (2 * (x))
#define APPLY(f, x) f(x)
#define NOTHING()
#define SPLIT 1 + \
    2
// A comment that goes on \
#error over the next line
#if defined(GL_ES) && __VERSION__ == 300 && !defined UNKNOWN && (1 << 3) % 5 == 3 && -1 < 0
#define BRANCH 1
#elif 1 / 0
#else
#error
#endif
#ifdef UNKNOWN
#if any text at all
#endif
#endif
#pragma optimize(on)

precision highp int;
const int COUNT = TWICE(2) - 1;
const ivec2 SIZES = ivec2(2, COUNT);
const float TABLE[] = float[](0.5, 0.25, 0.125);
const vec3 TINT = mix(vec3(0.0), vec3(1.0), smoothstep(0.0, 1.0, 0.5));
const mat2 TURN = mat2(0, 1, -1, 0);

struct Ray { vec3 origin, way; };
struct Hit { Ray ray; float distances[2]; bool found; } last_hit;

int calls;
bool counted(bool result) { calls++; return result; }
int next() { return ++calls; }

float shared_value;
void add_twice(inout float x) { x += 1.0; x += shared_value; }
void split(const in vec2 both, out float first, out highp float second) { first = both.x; second = both.y; }
void swap(inout vec2 v) { v = v.yx; }
void change(float copy, float[2] copies) { copy = 9.0; copies[0] = 9.0; }
float later(float);
float overloaded(float x) { return 1.0; }
float overloaded(int x) { return 2.0; }
float overloaded(vec2 x[2]) { return 3.0; }
float[2] pair(void) { return float[2](ONE, 2.0); }
Ray ray(float x) { return Ray(vec3(x), vec3(0, 0, 1)); }
vec4 look(sampler2D image, vec2 place) { return texture(image, place); }
int early(int x) { for (;;) { if (x > 3) return x; x++; } return -1; }

void preprocessor() {
    SAME(APPLY(TWICE, TWICE(1)) NOTHING(), 4);
    SAME(SPLIT * 2, 5);
    SAME(BRANCH, 1);
    int TWICE = 3;
    SAME(TWICE, 3);
}

void literals() {
    SAME(010 + 0x1F + 0XfF, 294);
    SAME(0xFFFFFFFF, -UNIT);
    SAME(4294967295U + uint(UNIT), 0u);
    SAME(-2147483648 - UNIT, 2147483647);
    NEAR(1.e1 + .5E+1 + 2e-1 + 1.5f + 0., 16.7);
    SAME(1103515245 * 12345, 1103515245 * (12345 * UNIT));
}

void order_of_evaluation() {
    calls = 0;
    bool never = ZERO > 1.0;
    CHECK(!(never && counted(true)) && (!never || counted(true)));
    SAME(never ? next() : calls, 0);
    CHECK(counted(true) ^^ counted(false));
    SAME(calls, 2);
    SAME(ivec3(next(), next(), next()), ivec3(3, 4, 5));
    int i = UNIT, list[3] = int[](10, 20, 30);
    list[i++] += 5;
    SAME(ivec2(i, list[1]), ivec2(2, 25));
    SAME((i++, i++, i), 4);
    SAME(ivec2(i--, --i), ivec2(4, 2));
    float a = ONE, b, c;
    b = c = a += 2.0;
    SAME(vec3(a, b, c), vec3(3));
    never && (a = 0.0) > 0.0;
    never ? b = 1.0 : c = 2.0;
    SAME(vec3(a, b, c), vec3(3, 3, 2));
    SAME(2 + 3 * 4 << UNIT & 0xff ^ 1 | 64, 93);
    SAME(7 - 2 - UNIT, 4);
    SAME(never ? 1 : !never ? 2 : 3, 2);
}

void operators() {
    SAME(ivec2(7, -7) / (2 * UNIT), ivec2(3, -3));
    SAME(17 % ivec2(5, 4 * UNIT), ivec2(2, 1));
    SAME(-8 >> UNIT, -4);
    SAME(uvec2(1, 0x80000000u) >> ivec2(0, 31 * UNIT), uvec2(1));
    SAME(ivec2(3) << uint(UNIT), ivec2(6));
    SAME(~UNIT, -2);
    SAME(-uint(UNIT), 0xffffffffu);
    SAME(6 & ivec2(3, 4 * UNIT), ivec2(2, 4));
    uint bits = uint(UNIT);
    bits <<= 4; bits |= 3u; bits ^= 1u; bits &= 30u; bits %= 7u; bits >>= 1;
    SAME(bits, 2u);
    vec2 v = vec2(ONE, 2);
    SAME(v++, vec2(1, 2));
    SAME(--v, vec2(1, 2));
    SAME(6.0 / v - 1.0, vec2(5, 2));
    CHECK(v != vec2(1, 3) && !(v != vec2(1, 2)));
    CHECK(- -v == +v);
}

void matrices() {
    mat2 m = mat2(ONE, 2, 3, 4);
    vec2 v = vec2(1, 2);
    SAME(m * v, vec2(7, 10));
    SAME(v * m, vec2(5, 11));
    SAME(m * TURN, mat2(3, 4, -1, -2));
    SAME(m + 1.0, mat2(2, 3, 4, 5));
    SAME(12.0 / m, mat2(12, 6, 4, 3));
    SAME(m / m - -m, mat2(2, 3, 4, 5));
    v *= m;
    m *= m;
    m++;
    SAME(vec2(v.y, m[1][0]), vec2(11, 16));
    m[UNIT].y = 0.0;
    m[0] = vec2(1, 2);
    SAME(vec4(m), vec4(1, 2, 16, 0));
    mat2x3 tall = mat2x3(1, 2, 3, vec3(4, 5, 6) * ONE);
    SAME(tall * vec2(1, 1), vec3(5, 7, 9));
    SAME(vec3(1) * tall, vec2(6, 15));
    SAME(transpose(tall) * tall, mat2(14, 32, 32, 77));
    SAME(mat3(tall), mat3(1, 2, 3, 4, 5, 6, 0, 0, 1));
    SAME(mat2(mat4(3.0 * ONE)), mat2(3, 0, 0, 3));
    SAME(mat3x2(ONE), mat3x2(1, 0, 0, 1, 0, 0));
    SAME(mat2(vec3(1, 2, 3), ONE), mat2(vec4(1, 2, 3, 1)));
    SAME(matrixCompMult(tall, tall)[1], vec3(16, 25, 36));
    SAME(outerProduct(vec3(1, 2, 3), vec2(ONE, 10)), mat2x3(1, 2, 3, 10, 20, 30));
    mat2 two = mat2(ONE, 2, 3, 5);
    mat3 three = mat3(2, 0, ONE, 1, 3, 2, 1, 1, 4);
    mat4 four = mat4(2, 1, 0, ONE, 0, 3, 1, 2, 1, 0, 4, 1, 5, 1, 2, 3);
    NEAR(vec3(determinant(two), determinant(three), determinant(four)), vec3(-1, 18, 25));
    NEAR(inverse(two) * (two * vec2(1, 2)), vec2(1, 2));
    NEAR(inverse(three) * (three * vec3(1, 2, 3)), vec3(1, 2, 3));
    NEAR(inverse(four) * (four * vec4(1, 2, 3, 4)), vec4(1, 2, 3, 4));
}

void constructors_and_swizzles() {
    vec4 v = vec4(ivec2(1, 2), true, 4u) * ONE;
    SAME(v, vec4(1, 2, 1, 4));
    SAME(float(v.wz), 4.0);
    SAME(vec3(9, v), vec3(9, 1, 2));
    SAME(ivec2(vec2(-2.7, 2.7) * ONE), ivec2(-2, 2));
    SAME(bvec3(ZERO, 0.5, -UNIT), bvec3(false, true, true));
    SAME(uint(-UNIT), 0xffffffffu);
    SAME(int(uvec2(0xfffffffeu, UNIT)), -2);
    v.xy = v.yx;
    v.wzyx.st += vec2(10, 20);
    SAME(v.rgba, vec4(2, 1, 21, 14));
    v.zx[UNIT] = 5.0;
    v[UNIT]++;
    SAME(vec4(v.xxy, v.zw[UNIT]), vec4(5, 5, 2, 14));
}

void arrays_and_structs() {
    float weights[] = float[](0.5, 0.25, 0.125), sum = 0.0;
    for (int i = 0; i < weights.length(); i++) sum += weights[i] + TABLE[i];
    SAME(sum, 1.75);
    float[SIZES.y] copy = weights, other = float[TABLE.length()](0.5, 0.25, 0.0);
    CHECK(copy == TABLE && copy != other);
    copy[UNIT] = 0.0;
    SAME(weights[1], 0.25);
    SAME(pair()[UNIT] + float[](4.0, 5.0)[UNIT], 7.0);
    SAME(weights[7 * UNIT] + weights[-UNIT], 0.625);
    Hit hits[2];
    hits[UNIT] = Hit(ray(2.0), pair(), true);
    hits[1].ray.way.xy += 1.0;
    last_hit = hits[1];
    CHECK(last_hit == hits[1] && last_hit != hits[0] && !hits[0].found);
    SAME(last_hit.ray.way + last_hit.distances[UNIT] + ray(ONE).origin, vec3(4));
    struct { int Ray; } unnamed;
    unnamed.Ray = 3;
    SAME(unnamed.Ray, 3);
    SAME(TINT, vec3(0.5));
}

void functions_and_scopes() {
    shared_value = ONE;
    add_twice(shared_value);
    SAME(shared_value, 3.0);
    vec3 v = vec3(0);
    split(vec2(1, 2), v.z, v[UNIT]);
    swap(v.zx);
    SAME(v, vec3(1, 2, 0));
    float x = ONE, list[2] = pair();
    change(x, list);
    SAME(x + list[0], 2.0);
    SAME(vec4(overloaded(x), overloaded(1), overloaded(vec2[](v.xy, v.yz)), later(x)), vec4(1, 2, 3, 4));
    { float x = x + 1.0; SAME(x, 2.0); }
    if (x > 0.0) int x = 5;
    SAME(x, 1.0);
    float length = length(vec2(3, 4));
    float loop = 1.0, let = 2.0, var = 3.0, f32 = 4.0, select = 5.0;
    SAME(length + loop + let + var + f32 + select, 20.0);
    SAME(early(UNIT), 4);
}

float later(float x) { return 4.0 * x; }

int switched(int x) {
    int sum = 0;
    switch (x) {
        case 0: sum += 1;
        case COUNT: int inner = 10; sum += inner; break;
        default: inner = 100; sum += inner;
        case -1: case 5: if (x == 5) break; sum += 1000;
    }
    return sum;
}

#define NOT(n) if (x == n) return n; else
#define NOT_TEN(n) NOT(n) NOT(n + 1) NOT(n + 2) NOT(n + 3) NOT(n + 4) NOT(n + 5) NOT(n + 6) NOT(n + 7) NOT(n + 8) NOT(n + 9)
int chained(int x) { NOT_TEN(0) NOT_TEN(10) NOT_TEN(20) return -1; }

void control_flow() {
    int i = 0, sum = 0;
    do { i++; if (i > 1) continue; sum += 10; } while (i < 3 * UNIT);
    SAME(ivec2(i, sum), ivec2(3, 10));
    for (i = 0, sum = 0; i < 6; i++, sum += 100) {
        int fresh;
        sum += ++fresh;
        switch (uint(i)) { case 1u: continue; case 2u: break; default: sum += 10; }
        if (i == 3 * UNIT) break;
    }
    SAME(sum, 324);
    while (bool goes_on = --i > 0) sum++;
    SAME(sum, 326);
    for (float f = ZERO; f++ < 3.0;) for (int i = 0; i < 2; ++i) sum--;
    SAME(sum, 320);
    if (i > 5) if (i > 6) sum = 1; else sum = 2;
    SAME(sum, 320);
    SAME(ivec4(switched(0), switched(3), switched(UNIT), switched(5)), ivec4(11, 10, 1100, 0));
    SAME(ivec4(chained(0), chained(12 * UNIT), chained(29), chained(30)), ivec4(0, 12, 29, -1));
}

void angles_and_exponents() {
    float h = 0.5 * ONE;
    NEAR(vec2(radians(180.0 * ONE), degrees(h)), vec2(3.14159, 28.6479));
    NEAR(vec3(sin(h), cos(h), tan(h)), vec3(0.47943, 0.87758, 0.54630));
    NEAR(vec3(asin(h), acos(h), atan(h)), vec3(0.52360, 1.04720, 0.46365));
    NEAR(atan(vec2(h, -h), vec2(-h)), vec2(2.35619, -2.35619));
    NEAR(vec3(sinh(h), cosh(h), tanh(h)), vec3(0.52110, 1.12763, 0.46212));
    NEAR(vec3(asinh(h), acosh(1.0 + h), atanh(h)), vec3(0.48121, 0.96242, 0.54931));
    NEAR(vec4(exp(h), log(h), exp2(h), log2(h)), vec4(1.64872, -0.69315, 1.41421, -1));
    NEAR(vec3(pow(4.0, h), sqrt(h), inversesqrt(h)), vec3(2, 0.70711, 1.41421));
}

void common_functions() {
    vec2 v = vec2(-2.5, 3.75) * ONE;
    SAME(vec4(abs(v), sign(v)), vec4(2.5, 3.75, -1, 1));
    SAME(ivec4(abs(ivec2(v)), sign(ivec2(v))), ivec4(2, 3, -1, 1));
    SAME(vec4(floor(v), ceil(v)), vec4(-3, 3, -2, 4));
    SAME(vec4(trunc(v), roundEven(v)), vec4(-2, 3, -2, 4));
    SAME(vec3(fract(v), round(v.y)), vec3(0.5, 0.75, 4));
    SAME(vec4(mod(v, 2.0), mod(v, vec2(-2))), vec4(1.5, 1.75, -0.5, -0.25));
    vec2 whole;
    SAME(modf(v, whole), vec2(-0.5, 0.75));
    SAME(whole, vec2(-2, 3));
    SAME(vec4(min(v, 0.0), max(v, vec2(0, 5))), vec4(-2.5, 0, 0, 5));
    SAME(ivec4(clamp(ivec2(v), -1, 1), min(uvec2(UNIT, 9), 4u)), ivec4(-1, 1, 1, 4));
    SAME(clamp(v, 0.0, 1.0), vec2(0, 1));
    SAME(vec4(mix(v, vec2(0), 0.5), mix(v, vec2(9), bvec2(true, false))), vec4(-1.25, 1.875, 9, 3.75));
    SAME(mix(1.0, 2.0, v.y > 0.0), 2.0);
    SAME(vec3(step(0.0, v), step(v.y, 3.75)), vec3(0, 1, 1));
    NEAR(smoothstep(0.0, 5.0, v), vec2(0, 0.84375));
    NEAR(smoothstep(5.0, ZERO, v), vec2(1, 0.15625));
    vec3 odd = uintBitsToFloat(uvec3(0x7fc00000u, 0xff800000u, 0x3f800000u) * uint(UNIT));
    SAME(isnan(odd), bvec3(true, false, false));
    SAME(isinf(odd), bvec3(false, true, false));
    SAME(floatBitsToInt(v), ivec2(0xc0200000, 0x40700000));
    SAME(floatBitsToUint(intBitsToFloat(0x40700000 * UNIT)), 0x40700000u);
    CHECK(1.0 / 0.0 > 1e30);
}

void packing() {
    vec2 v = vec2(-1.0, 0.25) * ONE;
    SAME(uvec3(packSnorm2x16(v), packUnorm2x16(v), packHalf2x16(v)), uvec3(0x20008001u, 0x40000000u, 0x3400bc00u));
    NEAR(vec4(unpackSnorm2x16(packSnorm2x16(v)), unpackUnorm2x16(packUnorm2x16(v))), vec4(v, 0, 0.25));
    SAME(unpackHalf2x16(0x7bff3555u * uint(UNIT)), vec2(0.333251953125, 65504));
    SAME(packHalf2x16(vec2(0.333251953125, 65504) * ONE), 0x7bff3555u);
}

void geometry() {
    float x = -2.0 * ONE;
    vec3 v = vec3(3, 0, -4) * ONE, up = vec3(0, 0, 1);
    NEAR(vec4(length(x), distance(x, 1.0), dot(x, 3.0), normalize(x)), vec4(2, 3, -6, -1));
    NEAR(vec3(length(v), distance(v, up * -4.0), dot(v, up)), vec3(5, 3, -4));
    NEAR(cross(v, up), vec3(0, -3, 0));
    NEAR(normalize(v), vec3(0.6, 0, -0.8));
    NEAR(vec4(faceforward(up, v, up), faceforward(1.0, x, x)), vec4(up, -1));
    NEAR(vec4(reflect(v, up), reflect(x, 1.0)), vec4(3, 0, 4, 2));
    NEAR(vec4(refract(normalize(v), up, 0.5), refract(x / 2.0, 1.0, 0.5)), vec4(0.3, 0, -0.95394, -1));
    NEAR(refract(normalize(v), up, 2.0), vec3(0));
}

void relations() {
    ivec3 v = ivec3(1, 2, 3) * UNIT, two = ivec3(2);
    SAME(lessThan(v, two), bvec3(1, 0, 0));
    SAME(lessThanEqual(vec3(v), vec3(2)), bvec3(1, 1, 0));
    SAME(greaterThan(uvec3(v), uvec3(2)), bvec3(0, 0, 1));
    SAME(greaterThanEqual(v, two), not(lessThan(v, two)));
    SAME(equal(equal(v, two), notEqual(v, two)), bvec3(false));
    CHECK(any(equal(v, two)) && !all(equal(v, two)));
}

// iChannel1 is 256 texels square, and repeats.
void textures() {
    vec2 at = vec2(10.5, 20.5) / 256.0, zero = vec2(0);
    const ivec2 BY = ivec2(1, -2);
    vec4 texel = texelFetch(iChannel1, ivec2(10, 20), 0);
    vec4 beside = texelFetchOffset(iChannel1, ivec2(10, 20), 0, BY);
    SAME(textureSize(iChannel1, 0), ivec2(256));
    CHECK(texel != beside && beside == texelFetch(iChannel1, ivec2(11, 18), 0));
    NEAR(look(iChannel1, at + 1.0) + texture(iChannel1, at, -9.0), 2.0 * texel);
    NEAR(textureLod(iChannel1, at, 0.0) + textureGrad(iChannel1, at, zero, zero), 2.0 * texel);
    NEAR(textureProj(iChannel1, vec3(2.0 * at, 2)) + textureProj(iChannel1, vec4(2.0 * at, 9, 2), 0.0), 2.0 * texel);
    NEAR(textureProjLod(iChannel1, vec3(at, 1), 0.0) + textureProjGrad(iChannel1, vec4(at, 0, 1), zero, zero), 2.0 * texel);
    NEAR(textureOffset(iChannel1, at, BY) + textureLodOffset(iChannel1, at, 0.0, BY), 2.0 * beside);
    NEAR(textureGradOffset(iChannel1, at, zero, zero, BY) + textureProjOffset(iChannel1, vec3(at, 1), BY), 2.0 * beside);
    NEAR(textureProjLodOffset(iChannel1, vec3(at, 1), 0.0, BY), beside);
    NEAR(textureProjGradOffset(iChannel1, vec4(at, 0, 1), zero, zero, BY), beside);
}

void fragment(vec2 pixel) {
    vec2 slopes = vec2(dot(pixel, vec2(2, 3)), -pixel.y);
    NEAR(vec4(dFdx(slopes), dFdy(slopes)), vec4(2, 0, 3, -1));
    NEAR(fwidth(slopes), vec2(5, 1));
    CHECK(gl_FragCoord.xy == pixel && fract(pixel) == vec2(0.5) && gl_FragCoord.w == 1.0 && gl_FrontFacing);
    if (pixel.x < 0.0) discard;
}

void mainImage(out vec4 colour, in vec2 pixel) {
    fragment(pixel);
    preprocessor();
    literals();
    order_of_evaluation();
    operators();
    matrices();
    constructors_and_swizzles();
    arrays_and_structs();
    functions_and_scopes();
    control_flow();
    angles_and_exponents();
    common_functions();
    packing();
    geometry();
    relations();
    textures();
    colour = vec4(failed_line / 256, failed_line == 0 ? 255 : 0, failed_line % 256, 255) / 255.0;
}
