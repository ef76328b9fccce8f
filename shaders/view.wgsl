// The colour that a view draws where it has nothing to show. On the stage it comes out black.
const BACKGROUND = vec3f(7.0, 9.0, 14.0) / 255.0;
