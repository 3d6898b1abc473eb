static float3 widen(float3 v) { return v; }

TEST {
    float4 v = float4(float2(one, 2), 3, 4), partial = {1, 2}, all_two = 2;
    CHECK(all(partial == float4(1, 2, 0, 0)) && all(widen(one) == 1) && all_two.w == 2);
    CHECK(all(float3(v) == v.xyz) && all(v.hi == float2(3, 4)) && v.wzyx.yx.x == 3 && v.rrg[2 * one] == 2);
    v.zx += float2(10, 20);
    v.yw.y++;
    CHECK(all(v == float4(21, 2, 13, 5)));
    CHECK(all(uchar2(200 * one, 100) + 100 == uchar2(44, 200)) && all(-short2(one) >> 1 == -1));
    CHECK(all((1 << int2(one, 33)) == 2) && all(int2(7, -7 * one) % 4 == int2(3, -3)));
    bool2 mask = int2(one, 0) > 0;
    CHECK(all((mask && !mask) == false) && all((mask || !mask)) && all(int2(mask) == int2(1, 0)));
    CHECK(all((mask ? float2(1) : float2(2)) == float2(1, 2)));
    static_assert(is_same_v<decltype(half2() * 2.0f), half2> && is_same_v<decltype(half() * 2.0f), float>, "scalars");
    packed_float3 packed = float3(1, 2, 3 * one);
    packed *= 2;
    packed[0] = packed.z;
    CHECK(dot(packed, float3(1)) == 16 && all(packed + float3(1) == float3(7, 5, 7)));

    float2x2 m = {{1, 2}, {3, 4.0f * one}};
    m.columns[one].x += 1;
    m *= float2x2(2);
    CHECK(all(m[1] == 8) && all((m + m - 0.5 * m)[0] == float2(3, 6)) && (-m)[one][0] == -8);
    float2 row = float2(one, 0);
    row *= m;
    CHECK(all(row == float2(2, 8)) && half2x2(m)[0].y == 4 && float3x2(one)[2].y == 0);

    int4 lanes = 0;
    lanes.zw[one] = 7;
    lanes.wzx[one + 1] += 2;
    lanes.yx.yx[one]++;
    CHECK(all(lanes == int4(2, 1, 0, 7)) && lanes.wx[one] == 2 && lanes.ww[one] == 7);
}
