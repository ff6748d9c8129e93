{
  "variables": {
    # CI sets these through GYP_DEFINES.
    "werror%": 0,
    "sanitize%": 0,
    "flags": ["-std=c++17", "-O3", "-fno-math-errno", "-ffp-contract=fast", "-fvisibility=hidden", "-Wall", "-Wextra", "-Wno-psabi"],
  },
  "targets": [
    {
      "target_name": "unsmear",
      "sources": [
        "native/addon/addon.cc",
        "native/addon/cpu.cc",
        "native/levels/avx512.cc",
        "native/levels/avx2.cc",
        "native/levels/portable.cc",
        "native/levels/plain.cc",
      ],
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "cflags_cc!": ["-fno-exceptions"],
      "cflags_cc": ["<@(flags)"],
      "xcode_settings": {"GCC_ENABLE_CPP_EXCEPTIONS": "YES", "OTHER_CPLUSPLUSFLAGS": ["<@(flags)"]},
      "conditions": [
        ["werror==1", {"cflags_cc": ["-Werror"]}],
        ["sanitize==1", {
          "cflags_cc": ["-O1", "-g1", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"],
          "ldflags": ["-fsanitize=address,undefined"],
        }],
      ],
    },
  ],
}
