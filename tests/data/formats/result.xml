<?xml version="1.0"?>
<gama-local-adjustment xmlns="http://www.gnu.org/software/gama/gama-local-adjustment">
<network-general-parameters axes-xy="en" angles="left-handed" epoch="2020.5"/>
<network-processing-summary>
<observations-summary><distances>9</distances><vectors>0</vectors></observations-summary>
<project-equations><equations>9</equations><degrees-of-freedom>4</degrees-of-freedom>
<defect>0</defect><sum-of-squares>1600</sum-of-squares></project-equations>
<standard-deviation><apriori>10</apriori><aposteriori>20</aposteriori><used>aposteriori</used></standard-deviation>
</network-processing-summary>
<coordinates>
<approximate><point><id>A</id><x>1</x><y>2</y></point></approximate>
<adjusted>
<point><id>A</id><X>10.5</X><Y>20.5</Y></point>
<point><id>B</id><x>110.5</x><y>30.5</y></point>
</adjusted>
<cov-mat><dim>5</dim><band>3</band>
<flt>40</flt><flt>4</flt><flt>8</flt><flt>12</flt>
<flt>44</flt><flt>2</flt><flt>6</flt><flt>1</flt>
<flt>48</flt><flt>10</flt><flt>1</flt>
<flt>52</flt><flt>1</flt>
<flt>99</flt>
</cov-mat>
</coordinates>
</gama-local-adjustment>
