# Every build replays the kept inputs. Fuzzers.cmake builds the same targets with libFuzzer.
add_library(fuzz_replay OBJECT replay.cpp)
target_link_libraries(fuzz_replay PUBLIC lapse_linear GTest::gmock) # whose flags the precompiled header has
lapse_compile_as_test(fuzz_replay)

foreach(reader settings table gadget)
  add_executable(replay_${reader} ${reader}.cpp)
  target_link_libraries(replay_${reader} PRIVATE fuzz_replay)
  lapse_compile_as_test(replay_${reader})
  add_dependencies(unit_tests replay_${reader})
  add_test(NAME fuzz.${reader} COMMAND replay_${reader} ${CMAKE_CURRENT_SOURCE_DIR}/inputs/${reader})
  set_tests_properties(fuzz.${reader} PROPERTIES LABELS unit)
endforeach()
