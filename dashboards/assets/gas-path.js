// A click on a unit of Monitor's picture selects it under "Step in".
document.addEventListener("click", (event) => {
  const unit = event.target.closest?.("#mimic [data-unit]");
  if (unit && document.getElementById("act-unit")) dash_clientside.set_props("act-unit", {value: unit.dataset.unit});
});
