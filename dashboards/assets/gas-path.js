// A click on a unit of Monitor's picture selects it: under "Step in", or in the view of the real plant.
document.addEventListener("click", (event) => {
  const unit = event.target.closest?.("[data-unit]");
  if (unit?.closest("#mimic")) dash_clientside.set_props("act-unit", {value: unit.dataset.unit});
  if (unit?.closest("#seen")) dash_clientside.set_props("seen-unit", {data: unit.dataset.unit});
});
