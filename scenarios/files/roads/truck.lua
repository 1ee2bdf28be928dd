-- OSRM's profile for cars, for a rigid truck with two axles. docs/roads.md says what it assumes.

package.path = os.getenv("LRPSIM_OSRM_PROFILES") .. "/?.lua;" .. package.path
local car = require("car")

local function truck()
  local profile = car.setup()
  profile.vehicle_height = 4.0
  profile.vehicle_width = 2.55
  profile.vehicle_length = 12.0
  profile.vehicle_weight = 18000
  profile.vehicle_max_speed = 80
  profile.speed_reduction = profile.speed_reduction * 0.9
  for class, speed in pairs(profile.speeds.highway) do
    profile.speeds.highway[class] = speed * 0.9
  end
  table.insert(profile.access_tags_hierarchy, 1, "hgv")
  profile.restrictions = Sequence { "hgv", "motor_vehicle", "vehicle" }
  return profile
end

return {
  setup = truck,
  process_way = car.process_way,
  process_node = car.process_node,
  process_turn = car.process_turn,
}
