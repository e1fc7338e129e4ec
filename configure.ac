AC_PREREQ([2.69])
AC_INIT([wavemend], [0.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_SRCDIR([abi/wavemend/plugin.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-pax -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_CANONICAL_HOST
AC_PROG_CC
AC_PROG_RANLIB
AM_PROG_AR
AC_PROG_SED

AC_ARG_VAR([PKG_CONFIG_SYSROOT_DIR], [where the libraries of a cross build are])
PKG_CHECK_MODULES([SYSTEMD], [libsystemd >= 247])
PKG_CHECK_MODULES([JANSSON], [jansson])
PKG_CHECK_MODULES([SECCOMP], [libseccomp])
PKG_CHECK_MODULES([INIH], [inih])
PKG_CHECK_MODULES([PNG], [libpng])
AC_CHECK_LIB([ev], [ev_run], [AC_SUBST([EV_LIBS], [-lev])], [AC_MSG_ERROR([libev is missing])])

dnl A library that only some plugins or the tests need.
AC_DEFUN([WM_OPTIONAL], [
  PKG_CHECK_MODULES([$1], [$2], [have_$1=yes], [have_$1=no; AC_MSG_WARN([no $2: leaving out $3])])
  AM_CONDITIONAL([HAVE_$1], [test "$have_$1" = yes])])
WM_OPTIONAL([ISAL], [libisal], [the rs and pet plugins])
WM_OPTIONAL([OPENJPEG], [libopenjp2], [the jpeg2000 plugin])
WM_OPTIONAL([AVCODEC], [libavcodec >= 59 libavutil], [the lavc plugin])
WM_OPTIONAL([AVFORMAT], [libavformat >= 59.27 libavcodec libswscale libavutil],
  [wavemend-av, which reads and writes containers])
dnl Tests that are to run under emulation take our stand-in for Criterion.
AM_CONDITIONAL([CROSS_COMPILING], [test "$cross_compiling" = yes])
AM_COND_IF([CROSS_COMPILING], [CRITERION_CFLAGS='-I$(srcdir)/tests/arm' CRITERION_LIBS=-lm])
WM_OPTIONAL([CRITERION], [criterion], [the tests])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARN_CFLAGS="-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wundef \
-Wformat=2 -Wwrite-strings -Wpointer-arith -Wold-style-definition -Wredundant-decls"
AS_IF([test "$enable_werror" = yes], [WARN_CFLAGS="$WARN_CFLAGS -Werror"])
AC_SUBST([WARN_CFLAGS])

dnl NEON is part of aarch64, but GCC uses it on 32-bit ARM only when told to. For floats it wants
dnl "unsafe" arithmetic too, as NEON flushes denormals; we take back the other liberties of that flag,
dnl and keep it from the linker, which would make the whole process flush them. Predictive
dnl commoning, which clang lacks, would reorder sums in spite of -fno-associative-math.
AC_ARG_ENABLE([neon], [AS_HELP_STRING([--disable-neon], [build for a 32-bit ARM without NEON])])
AS_CASE([$enable_neon:$host], [no:*], [], [*:arm*eabihf], [
  NEON_CPPFLAGS="-mfpu=neon -funsafe-math-optimizations -fno-associative-math"
  NEON_CPPFLAGS="$NEON_CPPFLAGS -fno-reciprocal-math -fsigned-zeros -ftrapping-math"
  AC_CHECK_DECL([__clang__], [], [NEON_CPPFLAGS="$NEON_CPPFLAGS -fno-predictive-commoning"])])
AC_SUBST([NEON_CPPFLAGS])

AC_ARG_WITH([sanitizers],
  [AS_HELP_STRING([--with-sanitizers=LIST], [build with, say, address,undefined or thread])],
  [SANITIZE_CFLAGS="-fsanitize=$withval -fno-sanitize-recover=all -fno-omit-frame-pointer"
   SANITIZE_CFLAGS="$SANITIZE_CFLAGS -DWM_SANITIZED"])
AC_SUBST([SANITIZE_CFLAGS])
AM_CONDITIONAL([HAVE_LIBFUZZER], [echo "$with_sanitizers" | grep -q fuzzer-no-link])

AC_SUBST([ABI_MAJOR], [1])
AC_CONFIG_FILES([Makefile abi/wavemend-1.pc])
AC_OUTPUT
