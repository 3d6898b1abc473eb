#!/bin/bash
# Stands in for Microsoft's link.exe and the Windows SDK: it takes the arguments that rustc gives to
# link.exe, and links with rustc's own LLD against MinGW's start-up code and import libraries.
set -eu
mingw=/usr/x86_64-w64-mingw32/lib
lld=$("${RUSTC:-rustc}" --print target-libdir)/../bin/rust-lld

arguments=()
for argument in "$@"; do
  case $argument in
    /defaultlib:* | /NATVIS:* | /DEBUG) ;;
    /*) arguments+=("$argument") ;;
    *.lib)
      # A library that MinGW lacks comes with a crate, which gives its folder too.
      archive=$mingw/lib${argument%.lib}.a
      if [ -f "$archive" ]; then arguments+=("$archive"); else arguments+=("$argument"); fi
      ;;
    *) arguments+=("$argument") ;;
  esac
done

# MinGW has no import library for the functions that unwind a panic, nor for the stack probe.
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
import() {
  printf '%s\n' "LIBRARY $1.dll" EXPORTS "${@:2}" >"$folder/$1.def"
  "$lld" -flavor link /lib /machine:x64 "/def:$folder/$1.def" "/out:$folder/$1.lib"
}
import vcruntime140 __CxxFrameHandler3 _CxxThrowException
import kernelbase __chkstk

# Nothing reads the first two symbols that are renamed: they only have to exist. The last two are
# MinGW's names for things that LLD and Windows provide.
"$lld" -flavor link -lldmingw /nodefaultlib /entry:mainCRTStartup /subsystem:console \
  "${arguments[@]}" "$folder"/*.lib /include:__chkstk \
  "$mingw"/{crt2.o,libmingw32.a,libmingwex.a,libmsvcrt.a,libkernel32.a} \
  /alternatename:_fltused=_tls_used '/alternatename:??_7type_info@@6B@=_tls_used' \
  /alternatename:__image_base__=__ImageBase /alternatename:___chkstk_ms=__chkstk
