cmake_minimum_required(VERSION 3.25)
project(popjit VERSION 0.1.0 LANGUAGES C CXX)

option(POPJIT_TESTS "Build the tests and the benchmark's baseline" ${PROJECT_IS_TOP_LEVEL})
option(POPJIT_WERROR "Treat warnings as errors" OFF)
option(POPJIT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Fused multiply-adds round differently, and a seed must give the same run on every processor.
add_compile_options(-ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                    $<$<BOOL:${POPJIT_WERROR}>:-Werror>)
if(POPJIT_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=lld POPJIT_HAS_LLD)
if(POPJIT_HAS_LLD)
  add_link_options(-fuse-ld=lld)
endif()

find_package(LLVM 19.1 CONFIG QUIET HINTS /usr/lib/llvm-19)
if(NOT LLVM_FOUND)
  message(FATAL_ERROR "LLVM 19 was not found. On Debian, install llvm-19-dev or run ./dev build.")
endif()
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pegtl 3 REQUIRED)
find_package(Threads REQUIRED)
find_package(tsl-robin-map REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(NAUTY REQUIRED IMPORTED_TARGET nauty)
find_library(UTF8PROC_LIBRARY utf8proc REQUIRED)

# A stage's headers are <popjit/NAME/...>, under an include folder that only its dependants get.
# So an include against the flow of data fails to build.
function(popjit_stage name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  set(root ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${root}/popjit)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${root}/popjit/${name} SYMBOLIC)
  add_library(popjit_${name} STATIC ${sources})
  target_include_directories(popjit_${name} PUBLIC ${root})
  target_link_libraries(popjit_${name} PRIVATE fmt::fmt ${ARGN})
endfunction()

popjit_stage(runtime runtime PUBLIC tsl::robin_map Threads::Threads)
popjit_stage(syntax compiler/syntax taocpp::pegtl ${UTF8PROC_LIBRARY})
popjit_stage(ir compiler/ir nlohmann_json::nlohmann_json PUBLIC popjit_syntax tsl::robin_map)
popjit_stage(check compiler/check PUBLIC popjit_ir)
popjit_stage(codegen compiler/codegen PUBLIC popjit_ir popjit_runtime)
popjit_stage(verify compiler/verify PkgConfig::NAUTY Eigen3::Eigen PUBLIC popjit_runtime)
popjit_stage(api compiler/api popjit_check popjit_codegen popjit_verify
             PUBLIC popjit_syntax popjit_runtime)

# LLVM is linked statically: loading its shared library takes longer than most runs.
llvm_map_components_to_libnames(llvm_libraries orcjit passes nativecodegen)
target_link_libraries(popjit_codegen PRIVATE ${llvm_libraries})
target_include_directories(popjit_codegen SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
# LLVM's inline allocators poison memory that its uninstrumented libraries then use.
target_compile_options(popjit_codegen PRIVATE $<$<BOOL:${POPJIT_SANITIZE}>:-fno-sanitize=address>)
target_compile_definitions(popjit_api PRIVATE POPJIT_VERSION="${PROJECT_VERSION}")

file(GLOB driver_sources CONFIGURE_DEPENDS compiler/driver/*.cpp)
add_executable(popjit ${driver_sources})
target_link_libraries(popjit PRIVATE popjit_api fmt::fmt CLI11::CLI11 nlohmann_json::nlohmann_json)
target_link_options(popjit PRIVATE -no-pie -Wl,--gc-sections)

if(POPJIT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
