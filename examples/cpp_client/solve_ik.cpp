// Prints every IK solution for a target in task coordinates: solve_ik 0.3 0.7 1.047

#include <chrono>
#include <iomanip>
#include <iostream>
#include <memory>
#include <string>

#include <rclcpp/rclcpp.hpp>
#include <robokin_ros/msg/status.hpp>
#include <robokin_ros/srv/solve_ik.hpp>

using robokin_ros::msg::Status;
using robokin_ros::srv::SolveIK;

constexpr std::chrono::seconds patience{60};

int solve(const SolveIK::Request::SharedPtr & request)
{
  auto node = rclcpp::Node::make_shared("cpp_client");
  auto client = node->create_client<SolveIK>("solve_ik");
  if (!client->wait_for_service(patience)) {
    std::cerr << "nothing offers solve_ik\n";
    return 2;
  }
  auto reply = client->async_send_request(request);
  if (rclcpp::spin_until_future_complete(node, reply, patience) != rclcpp::FutureReturnCode::SUCCESS) {
    std::cerr << "solve_ik did not answer\n";
    return 2;
  }
  const auto response = reply.get();
  if (response->status.code != Status::OK) {
    std::cerr << response->status.message << '\n';
    return 1;
  }
  for (const auto & solution : response->solutions) {
    for (const double value : solution.joints) {
      std::cout << std::setprecision(12) << value << ' ';
    }
    std::cout << '\n';
  }
  return 0;
}

int main(int argc, char ** argv)
{
  const auto words = rclcpp::init_and_remove_ros_arguments(argc, argv);
  auto request = std::make_shared<SolveIK::Request>();
  for (std::size_t i = 1; i < words.size(); ++i) {
    request->target.push_back(std::stod(words[i]));
  }
  const int status = solve(request);
  rclcpp::shutdown();
  return status;
}
