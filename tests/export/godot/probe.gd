extends SceneTree
## Prints what Godot makes of a level and a material. Its argument is JSON: their paths, and places for rays.


func _initialize() -> void:
	var asked: Dictionary = JSON.parse_string(FileAccess.get_file_as_string(OS.get_cmdline_user_args()[0]))
	var level: Node3D = load(asked.level).instantiate()
	root.add_child(level)
	await physics_frame
	await physics_frame
	var found := {"hits": [], "instances": {}, "nodes": level.find_children("*").map(func(node): return node.name)}
	for place: Array in asked.rays:
		var ray := PhysicsRayQueryParameters3D.create(Vector3(place[0], 5000, place[1]), Vector3(place[0], -5000, place[1]))
		found.hits.append(root.world_3d.direct_space_state.intersect_ray(ray).get("position", Vector3.ONE * 1e9).y)
	for batch: MultiMeshInstance3D in level.find_children("*", "MultiMeshInstance3D"):
		if batch.visibility_range_end > 0 and (batch.name.begins_with("Near") or batch.name.begins_with("Own")):
			var kind := batch.get_parent().name.to_lower()
			found.instances[kind] = found.instances.get(kind, 0) + batch.multimesh.instance_count
	found.pixel = level.maps.height.get_image().get_pixel(120, 90).r
	var normals: Image = level.layer_normal_roughness[0].get_image()
	found.normals = {"mipmaps": normals.has_mipmaps(), "pixel": normals.get_pixel(5, 7).to_html()}
	found.road_metres = level.get_node("Road1").curve.get_baked_length()
	var material: StandardMaterial3D = load(asked.material)
	found.material = [material.normal_enabled, material.ao_enabled, material.transparency > 0]
	for slot in ["ao", "roughness", "metallic"]:
		found.material.append([material.get(slot + "_texture").get_width(), material.get(slot + "_texture_channel")])
	print("FOUND ", JSON.stringify(found, "", false, true))
	quit()
