cmake_minimum_required(VERSION 3.16)
project(robokin_cpp_client)

find_package(rclcpp REQUIRED)
find_package(robokin_ros REQUIRED)

add_executable(solve_ik solve_ik.cpp)
target_compile_features(solve_ik PRIVATE cxx_std_17)
target_link_libraries(solve_ik rclcpp::rclcpp robokin_ros::robokin_ros__rosidl_typesupport_cpp)
